import type { z } from 'zod';

/**
 * Connects one messaging provider: verifies and parses its webhooks, and sends messages through its API.
 * An adapter only reports what happened. The relay does the queueing, retries, splitting and card rendering.
 */
export interface Adapter<Settings = unknown> {
  /** The value of `provider` in the settings. */
  name: string;
  /**
   * A zod object schema for the provider's keys in a channel's settings. An unquoted value arrives as a string, exactly
   * as it was typed.
   */
  settings: z.ZodType<Settings> & { shape: z.ZodRawShape };
  /**
   * The capabilities of each transport (`sms`, `whatsapp`, ...). A transport that is not listed gets those of the first
   * entry, without its `sms` flag.
   */
  transports: Record<string, Capabilities>;
  /** The provider also passes on transports that are not listed, whose ids may look like phone numbers. */
  otherTransports?: boolean;
  /** Defaults for the channel settings of the same names. */
  defaults?: { channelType?: string; sendRate?: number };

  /** Checks the webhook's signature against the raw body. Compare in constant time, as `signedByAny` does. */
  verify(request: WebhookRequest, channel: Channel<Settings>): Verdict | Promise<Verdict>;
  /** Turns a verified webhook into events. Throw only if the whole body is unreadable: the provider then gets 400. */
  parse(request: WebhookRequest, channel: Channel<Settings>): InboundEvent[];
  /** Makes one attempt to send one message that already fits the transport's capabilities. */
  send(message: OutboundMessage, channel: Channel<Settings>): Promise<SendOutcome>;

  /** The address of a number (in E.164) on a transport, for a provider that writes more than the number. */
  addressOf?(phone: string, transport: string): string;
  /** The response to send once a webhook is stored, for a provider that expects more than an empty 200. */
  acknowledge?(request: WebhookRequest): WebhookAnswer;
  /** Responds to a GET on the webhook URL, which some providers use to verify it. */
  handshake?(request: WebhookRequest, channel: Channel<Settings>): WebhookAnswer;
  /**
   * Makes one attempt to download a customer's file. Without this method, a `source` that is a URL is passed on as a
   * link.
   */
  download?(file: InboundFile, channel: Channel<Settings>): Promise<DownloadOutcome | FileStream>;
  /** Shows a typing indicator. `lastMessageId` is the provider's id of the customer's last message. */
  typing?(route: Route & { lastMessageId: string }, channel: Channel<Settings>): Promise<void>;
  /** Looks up the customer's name, for a provider whose webhooks do not include it. */
  profileName?(route: Route, channel: Channel<Settings>): Promise<string | undefined>;
  /**
   * Lists the inbound messages since a time, oldest first, so that the relay can recover lost webhooks. It is for a
   * provider that rarely retries them. `businesses` are the channel's known business addresses: those that have
   * received messages, and its `from`. The relay drops any message that it already has.
   */
  missed?(query: { since: Date; businesses: string[] }, channel: Channel<Settings>): Promise<MissedOutcome>;
  /** Tests the credentials with a call that sends no message. `doctor` calls it. */
  check?(channel: Channel<Settings>): Promise<{ kind: 'ok' } | Failure | Unknown>;
  /** What to append to the webhook URL when registering it, such as a fragment that turns on retries. */
  webhookUrlSuffix?: string;
}

/** A configured channel, as its adapter sees it. */
export interface Channel<Settings = unknown> {
  name: string;
  settings: Settings;
  /** Scheme and host, without a trailing slash. When set, it replaces all of the provider's API and media hosts. */
  baseUrl?: string;
  /** Hosts that files may be downloaded from, besides the provider's own. */
  mediaHosts: readonly string[];
  /** The size limit for a downloaded file. */
  maxFileBytes: number;
  /** The public URL of this channel's webhook. Absent when the relay has no `publicUrl`. */
  webhookUrl?: string;
  /** The HTTP client for calls to the provider. */
  http: Http;
}

/** What a transport can send. The relay fits each message to these limits. Lengths are in UTF-16 code units. */
export interface Capabilities {
  textLimit: number;
  /** The formatting syntax that the transport displays. */
  markup: 'plain' | 'whatsapp';
  /** Reply buttons or quick replies under a text. */
  buttons?: { max: number; labelLimit: number; textLimit: number };
  /** A pick list under a text. The opener is the button that opens the list. */
  list?: { max: number; labelLimit: number; descriptionLimit: number; openerLimit: number; textLimit: number };
  /**
   * Files that can be sent as attachments, by MIME type. A `captionLimit` of 0 means that those types take no caption.
   */
  media?: readonly { types: readonly string[]; maxBytes: number; captionLimit: number }[];
  /** For how many hours after the customer's last message free text may be sent. After that, only templates may. */
  windowHours?: number;
  /** The provider sends delivery receipts. */
  receipts?: boolean;
  /** The transport can show a typing indicator. */
  typing?: boolean;
  /** SMS rules apply: opt-out keywords, billing by segment, and the relay adds no character outside GSM-7. */
  sms?: boolean;
  /** Opt-out keywords apply, as they do with `sms`, and this is what the provider does about them. */
  optOut?: {
    /** The words that the provider itself takes as an opt-out, whatever the relay does. */
    providerKeywords?: readonly string[];
    /** It acts on them only for customers with these country calling codes, such as `1`. Default: for all. */
    callingCodes?: readonly string[];
    /** The provider confirms those opt-outs to the customer, so the relay must not. Not assumed of a short code. */
    providerConfirms?: boolean;
  };
}

// Receiving

export interface WebhookRequest {
  /** The full URL as the provider called it: the public base URL, then the raw path and query. */
  url: string;
  /** Names are in lower case. */
  headers: Readonly<Record<string, string | undefined>>;
  body: Buffer;
  /** Milliseconds since 1970. Compute a signature's age from this, not from the current time. */
  receivedAt: number;
}

/**
 * The result of a signature check. `genuine` accepts the webhook, and `forged` gives 401. `resend` gives 503, for a
 * provider that sometimes omits the signature and retries with one after a 5xx.
 */
export type Verdict = 'genuine' | 'forged' | 'resend';

/** The HTTP response to a webhook. */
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

/** A message from a customer. */
export interface InboundMessage {
  kind: 'message';
  /** The provider's id, the same on every redelivery. */
  id: string;
  /** The id by which quotes, edits and deletions refer to this message, if it differs from `id`. */
  messageId?: string;
  transport: string;
  /**
   * The business address that received the message: a number, or the provider's id for it. `send` gets it as `from`.
   */
  business: string;
  customer: Customer;
  /** When the customer sent it, in milliseconds since 1970, if the provider says. */
  sentAt?: number;
  content: InboundContent;
  /** The provider's id of the message that this one quotes. */
  quotes?: string;
  /**
   * The provider wrote this about the customer, so it opens no window. After a change of number, `customer` has the
   * new addresses and `formerly` those that were given up.
   */
  notice?: { formerly?: string[] };
  /** The advert, post or product that the customer was looking at when they wrote. */
  about?: Subject;
  /** Set when the provider has itself recognised this message as an opt-out, an opt-in or a request for help. */
  consent?: 'stop' | 'start' | 'help';
  /** The provider's original payload, available as `raw.*` in the templates of the settings. */
  raw?: unknown;
}

/** What a message is about. The agent reads `kind`, `title`, `text` and `url`, and the bot also gets `value`. */
export interface Subject {
  /** A word or two, such as `advert` or `product`. */
  kind: string;
  title?: string;
  text?: string;
  url?: string;
  /** The provider's own description of it. */
  value: unknown;
}

export interface Customer {
  /** The address in the provider's own format. Replies go to the one in the customer's latest message. */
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
  /** No `emoji` means that the reaction was removed. */
  | { type: 'reaction'; messageId: string; emoji?: string }
  | { type: 'edit'; messageId: string; text: string }
  | { type: 'delete'; messageId: string }
  | { type: 'follow' }
  | { type: 'unfollow' }
  /** `what` names the kind in a word or two, for the placeholder that the agent sees. */
  | { type: 'unsupported'; what: string };

export interface InboundFile {
  /** A URL, or any other reference that the adapter's `download` understands, such as a media id. */
  source: string;
  contentType?: string;
  name?: string;
}

/** A provider's report on the delivery of an outbound message. */
export type Receipt = {
  kind: 'receipt';
  /** The provider's id of the message, as `send` returned it. */
  providerId: string;
  /** The `reference` of the outbound message, if the provider returns it. */
  reference?: string;
  /** The addresses that the provider knows the recipient by, and the business address, if it names them. */
  recipient?: { business: string; addresses: string[] };
} & (
  | { status: 'sent' | 'delivered' | 'read' }
  /**
   * Set `provisional` when a second report of this failure may bring its error code. The relay waits briefly for it.
   */
  | { status: 'failed'; failure: Failure; provisional?: boolean }
);

export type DownloadOutcome =
  | { kind: 'file'; bytes: Buffer; contentType?: string }
  /** The file is not on an allowed host, so its link is passed on instead. */
  | { kind: 'link'; url: string }
  | { kind: 'retry'; cause: string }
  /** The credentials were refused. The message waits, and the download is tried again until they are accepted. */
  | { kind: 'unauthorized'; cause: string }
  | { kind: 'too-large' }
  | { kind: 'unavailable'; cause: string };

/** A file that is still arriving. The relay stores it piece by piece, and applies `maxFileBytes` and its time limits. */
export interface FileStream {
  kind: 'stream';
  /** If it throws, the download is tried again. A Node or web stream will do. */
  chunks: AsyncIterable<Uint8Array>;
  contentType?: string;
  /** In bytes, if it is known ahead. */
  size?: number;
}

export type MissedOutcome = { kind: 'listed'; messages: InboundMessage[] } | Failure | Unknown;

// Sending

/** The transport and the two addresses of an outbound message. */
export interface Route {
  transport: string;
  /** The business address: the `business` of the customer's inbound messages. */
  from: string;
  /** The customer's `address`. */
  to: string;
}

export interface OutboundMessage extends Route {
  /** A UUID, the same on every attempt. Use it as an idempotency key, and as a client reference for receipts. */
  reference: string;
  content: OutboundContent;
}

/** An adapter gets `buttons`, `list` and `file` only where its capabilities declare them. */
export type OutboundContent =
  | { type: 'text'; text: string }
  | { type: 'buttons'; text: string; choices: Choice[] }
  | { type: 'list'; text: string; opener: string; choices: Choice[] }
  /** `contentType` may have parameters, as in `audio/ogg; codecs=opus`. */
  | { type: 'file'; url: string; contentType: string; name?: string; caption?: string }
  | ({ type: 'template' } & Template);

/** A button or a list row. */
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

/** `aliases` are addresses other than `to` that the provider's response knows the recipient by. */
export type SendOutcome = { kind: 'sent'; providerId?: string; aliases?: string[] } | Unknown | Failure;

/**
 * A failed call or delivery. `retry` is a transient error, `rejected` is a lasting one, and `unauthorized` means that the
 * credentials were refused.
 *
 * `cause` is a sentence for the operator, and is logged. Build it from the status and the provider's error code, never
 * from the provider's error text, which can quote the phone number or the message. That text goes in `explanation`,
 * which is stored with the message for the operator, and never logged.
 */
export type Failure =
  | { kind: 'retry'; cause: string; afterMs?: number; explanation?: string }
  | ({ kind: 'rejected'; reason: RejectionReason; cause: string; explanation?: string } & AccountFailure)
  | { kind: 'unauthorized'; cause: string };

/** What a rejection with the reason `account` may add. The relay keeps the messages that it covers, and probes. */
export interface AccountFailure {
  /** Default: `sender`. */
  scope?: FailureScope;
  /** What the operator should do, in whole sentences. It is logged. */
  advice?: string;
}

/** Which messages would fail in the same way. */
export type FailureScope =
  /** All of the channel's. */
  | 'account'
  /** Those from this business address on this transport. If a template failed, only its templates. */
  | 'sender'
  /** The sender's, to numbers with this customer's country calling code. */
  | 'country'
  /** The sender's, to some customers that cannot be told in advance. Each is tried once, and waits if it fails too. */
  | 'carrier'
  /** Only this customer's. Nothing is paused, and the message becomes a dead letter. */
  | 'recipient';

/** An unknown outcome: the request was sent and no response came, so the provider may have accepted the message. */
export interface Unknown {
  kind: 'unknown';
  cause: string;
}

/** Why a provider rejected a message. */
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
  /** No credit, a quota used up, a blocked account or sender. It lasts until someone fixes it: see `AccountFailure`. */
  | 'account'
  | 'other';

// HTTP calls

/** Makes one HTTP call. It never throws and follows no redirect. */
export type Http = (request: HttpRequest) => Promise<HttpResult>;

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  url: string;
  headers?: Record<string, string>;
  /** Give at most one of `json`, `form`, `body` and `bodyStream`. The first two set the content type. */
  json?: unknown;
  form?: URLSearchParams;
  body?: string | Buffer;
  bodyStream?: { size: number; chunks: AsyncIterable<Uint8Array> };
  /** The time limit for the whole call. Default 15 s. */
  timeoutMs?: number;
  /** The time limit for a silence, in which nothing is sent or received. Default: none. */
  idleTimeoutMs?: number;
  /** Asks for the body of a 200 response as `stream`, to which `maxBytes` does not apply. */
  stream?: boolean;
  /** Reading stops past this many bytes, and the response is marked `truncated`. Default 1 MB. */
  maxBytes?: number;
}

/**
 * `answered` is a response with any status. `unreached` means that no connection was made, so a retry is safe.
 * `unanswered` means that no response came, but the request may have arrived.
 */
export type HttpResult = HttpAnswer | { kind: 'unreached'; cause: string } | { kind: 'unanswered'; cause: string };

/** An HTTP response, with any status. */
export interface HttpAnswer {
  kind: 'answered';
  status: number;
  /** Names are in lower case. */
  headers: Readonly<Record<string, string | undefined>>;
  body: Buffer;
  /** The body was longer than `maxBytes`, and is incomplete. */
  truncated: boolean;
  /** In place of `body`, if the request asked for it and the client can. Read it to its end, or stop its iterator. */
  stream?: AsyncIterable<Uint8Array>;
}
