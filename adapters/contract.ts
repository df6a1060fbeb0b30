import type { z } from 'zod';

/**
 * One provider: how its webhooks are checked and read, and how a message is sent.
 * An adapter classifies and the relay decides, so queueing, retries, splitting and cards are never written here.
 */
export interface Adapter<Settings = unknown> {
  /** The value of `provider` in the settings. */
  name: string;
  /** The provider's own keys in a channel's settings. Values typed without quotes arrive as their exact text. */
  settings: z.ZodType<Settings> & { shape: z.ZodRawShape };
  /** What each transport (`sms`, `whatsapp`, ...) can carry. The first, less `sms`, stands in for any other. */
  transports: Record<string, Capabilities>;
  defaults?: { channelType?: string; sendRate?: number };

  /** Checks the signature on the raw bytes, in constant time. */
  verify(request: WebhookRequest, channel: Channel<Settings>): Verdict | Promise<Verdict>;
  /** Reads a verified request. Throw only if the whole body is unreadable: the provider then gets 400. */
  parse(request: WebhookRequest, channel: Channel<Settings>): InboundEvent[];
  /** Makes one attempt to send one message that already fits the transport's capabilities. */
  send(message: OutboundMessage, channel: Channel<Settings>): Promise<SendOutcome>;

  /** The answer to a stored webhook, where the provider expects more than an empty 200. */
  acknowledge?(request: WebhookRequest): WebhookAnswer;
  /** Answers the provider's GET on the webhook URL. */
  handshake?(request: WebhookRequest, channel: Channel<Settings>): WebhookAnswer;
  /** Makes one attempt to fetch a customer's file. Without it, a `source` that is a link is passed on as a link. */
  download?(file: InboundFile, channel: Channel<Settings>): Promise<DownloadOutcome>;
  /** Shows that an answer is being written. `lastMessageId` is the provider's id of the customer's last message. */
  typing?(route: Route & { lastMessageId: string }, channel: Channel<Settings>): Promise<void>;
  /** The customer's name, where webhooks do not carry it. */
  profileName?(route: Route, channel: Channel<Settings>): Promise<string | undefined>;
  /**
   * Lists what customers wrote since a time, oldest first, where the provider hardly retries webhooks.
   * `businesses` are the addresses that this channel has been written to. Repeats are harmless.
   */
  missed?(query: { since: Date; businesses: string[] }, channel: Channel<Settings>): Promise<MissedOutcome>;
  /** Tries the credentials with a call that sends nothing. */
  check?(channel: Channel<Settings>): Promise<{ kind: 'ok' } | Failure | Unknown>;
  /** What to append to the webhook URL when registering it, such as a fragment that turns on retries. */
  webhookUrlSuffix?: string;
}

/** A configured channel, as its adapter sees it. */
export interface Channel<Settings = unknown> {
  name: string;
  settings: Settings;
  /** Scheme and host, without a final slash. When set, it stands in for all of the provider's API and media hosts. */
  baseUrl?: string;
  /** Further hosts that files may be downloaded from. */
  mediaHosts: readonly string[];
  maxFileBytes: number;
  /** Where the provider reaches this channel. Absent when the relay has no `publicUrl`. */
  webhookUrl?: string;
  http: Http;
}

/** Lengths are in UTF-16 units. */
export interface Capabilities {
  textLimit: number;
  markup: 'plain' | 'whatsapp';
  /** Reply buttons or quick replies under a text. */
  buttons?: { max: number; labelLimit: number; textLimit: number };
  /** A pick list under a text. */
  list?: { max: number; labelLimit: number; descriptionLimit: number; openerLimit: number; textLimit: number };
  /** Files that are sent natively. A `captionLimit` of 0 means that the kind takes no caption. */
  media?: readonly { types: readonly string[]; maxBytes: number; captionLimit: number }[];
  /** Hours after the customer's last message in which free text may be sent. After them, only templates pass. */
  windowHours?: number;
  /** The provider reports delivery. */
  receipts?: boolean;
  typing?: boolean;
  /** SMS rules apply: opt-out keywords, billing by segment, and no character of ours outside GSM-7. */
  sms?: boolean;
}

// Receiving

export interface WebhookRequest {
  /** The whole URL as the provider called it: the public base, then the raw path and query. */
  url: string;
  /** Names are in lower case. */
  headers: Readonly<Record<string, string | undefined>>;
  body: Buffer;
  /** Milliseconds since 1970. Judge a signature's age by this, not by the clock. */
  receivedAt: number;
}

/** `forged` is answered 401. `resend` is answered 503, for a provider that asks for that to sign the call again. */
export type Verdict = 'genuine' | 'forged' | 'resend';

export interface WebhookAnswer {
  status: number;
  contentType?: string;
  body?: string;
}

export type InboundEvent = InboundMessage | Receipt | Skipped;

/** An item of a batch that cannot be relayed. It is counted, and its `cause` is logged. */
export interface Skipped {
  kind: 'skipped';
  cause: string;
}

export interface InboundMessage {
  kind: 'message';
  /** The provider's id, the same on every redelivery. */
  id: string;
  /** The id that quotes, edits and deletions name it by, where that is not `id`. */
  messageId?: string;
  transport: string;
  /** Our side, in the form that `send` needs: a number, or the provider's id for the number. */
  business: string;
  customer: Customer;
  /** When the customer sent it, in milliseconds since 1970, if the provider says. */
  sentAt?: number;
  content: InboundContent;
  /** The provider's id of the message that this one quotes. */
  quotes?: string;
  /** The provider has itself taken this message as an opt-out, an opt-in or a call for help. */
  consent?: 'stop' | 'start' | 'help';
  /** The provider's own payload, for `raw.*` in templates. */
  raw?: unknown;
}

export interface Customer {
  /** As the provider gives it. Replies go to the latest one. */
  address: string;
  /** Other addresses of the same person, such as a user id beside a phone number. */
  aliases?: string[];
  /** In E.164, and only when it really is a phone number. */
  phone?: string;
  name?: string;
}

export type InboundContent =
  | { type: 'text'; text: string }
  | { type: 'files'; files: InboundFile[]; caption?: string }
  | { type: 'location'; latitude: number; longitude: number; name?: string; address?: string }
  | { type: 'contacts'; contacts: { name?: string; phones: string[]; emails: string[] }[] }
  /** A tap on a button or a list row. `id` is the one that was sent with it. */
  | { type: 'tap'; id: string; label?: string }
  /** Structured data, such as a WhatsApp Flow's answer or an order, with a text that an agent can read. */
  | { type: 'data'; text: string; value: unknown }
  /** No `emoji` means that the reaction was taken back. */
  | { type: 'reaction'; messageId: string; emoji?: string }
  | { type: 'edit'; messageId: string; text: string }
  | { type: 'delete'; messageId: string }
  | { type: 'follow' }
  | { type: 'unfollow' }
  /** `what` names the kind in a word or two, for the placeholder that the agent sees. */
  | { type: 'unsupported'; what: string };

export interface InboundFile {
  /** A link, or whatever else the adapter's `download` needs. */
  source: string;
  contentType?: string;
  name?: string;
}

export type Receipt = {
  kind: 'receipt';
  /** The provider's id of the message, as `send` returned it. */
  providerId: string;
  /** Our `reference`, if the provider hands it back. */
  reference?: string;
} & (
  | { status: 'sent' | 'delivered' | 'read' }
  /** `provisional` says that a second report of the same failure may bring its code. */
  | { status: 'failed'; failure: Failure; provisional?: boolean }
);

export type DownloadOutcome =
  | { kind: 'file'; bytes: Buffer; contentType?: string }
  /** Not on a host that the relay may fetch from, so the link itself is passed on. */
  | { kind: 'link'; url: string }
  | { kind: 'retry'; cause: string }
  | { kind: 'too-large' }
  | { kind: 'unavailable'; cause: string };

export type MissedOutcome = { kind: 'listed'; messages: InboundMessage[] } | Failure | Unknown;

// Sending

export interface Route {
  transport: string;
  /** The `business` of the customer's messages. */
  from: string;
  to: string;
}

export interface OutboundMessage extends Route {
  /** A UUID, the same on every attempt: an idempotency key, and a label that receipts can bring back. */
  reference: string;
  content: OutboundContent;
}

/** An adapter gets `buttons`, `list` and `file` only where its capabilities declare them. */
export type OutboundContent =
  | { type: 'text'; text: string }
  | { type: 'buttons'; text: string; choices: Choice[] }
  | { type: 'list'; text: string; opener: string; choices: Choice[] }
  | { type: 'file'; url: string; contentType: string; name?: string; caption?: string }
  | ({ type: 'template' } & Template);

export interface Choice {
  /** ASCII, at most 100 characters. */
  id: string;
  label: string;
  description?: string;
}

/** A WhatsApp template that Meta has approved. */
export interface Template {
  name: string;
  language: string;
  namespace?: string;
  parameters: string[];
}

export type SendOutcome = { kind: 'sent'; providerId?: string } | Unknown | Failure;

/**
 * Every `cause` is a sentence for the operator, and is logged. Build it from the status and the provider's code,
 * never from the provider's own text, which can quote the number or the message.
 */
export type Failure =
  | { kind: 'retry'; cause: string; afterMs?: number }
  | { kind: 'rejected'; reason: RejectionReason; cause: string }
  | { kind: 'unauthorized'; cause: string };

/** The request left and no answer came, so the message may have gone out. */
export interface Unknown {
  kind: 'unknown';
  cause: string;
}

export type RejectionReason =
  | 'window_closed'
  | 'opted_out'
  /** The address is wrong, unreachable or barred. */
  | 'recipient'
  /** The provider could not fetch or use the file. */
  | 'media'
  /** The message is malformed or over a limit. */
  | 'content'
  | 'template'
  /** No credit, a quota used up, a blocked account. */
  | 'account'
  | 'other';

// Calling out

/** Makes one HTTP call. It never throws and follows no redirect. */
export type Http = (request: HttpRequest) => Promise<HttpResult>;

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  /** Give at most one of `json`, `form` and `body`. The first two set the content type. */
  json?: unknown;
  form?: URLSearchParams;
  body?: string | Buffer;
  /** For the whole call. Default 15 s. */
  timeoutMs?: number;
  /** Reading stops past this many bytes, and the answer is marked `truncated`. Default 1 MB. */
  maxBytes?: number;
}

export type HttpResult =
  | HttpAnswer
  /** No connection was made, so it is safe to try again. */
  | { kind: 'unreached'; cause: string }
  /** The request may have arrived. */
  | { kind: 'unanswered'; cause: string };

export interface HttpAnswer {
  kind: 'answered';
  status: number;
  /** Names are in lower case. */
  headers: Readonly<Record<string, string | undefined>>;
  body: Buffer;
  truncated: boolean;
}
