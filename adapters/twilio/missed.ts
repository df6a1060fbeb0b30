import {
  batchOf,
  isSuccess,
  jsonOf,
  maybe,
  maybeText,
  maybeTime,
  MEGABYTE,
  numeric,
  readableItems,
  z,
  type Failure,
  type InboundFile,
  type InboundMessage,
  type MissedOutcome,
  type Unknown,
} from '../kit/index.js';
import { accountUrl, API, authorization, messagesUrl } from './api.js';
import { errors } from './errors.js';
import { customerMessage } from './parse.js';
import type { TwilioChannel } from './settings.js';

type Fetched<T> = { kind: 'fetched'; value: T } | Failure | Unknown;

const inbound = z.object({
  sid: z.string().min(1),
  direction: z.literal('inbound'),
  from: z.string().min(1),
  to: z.string().min(1),
  body: maybeText,
  num_media: maybe(numeric),
  date_sent: maybeTime,
  date_created: maybeTime,
});

const messagePage = z.object({ messages: batchOf(inbound), next_page_uri: maybeText });
const numberPage = z.object({
  incoming_phone_numbers: readableItems(
    z.object({ phone_number: z.string(), sms_url: z.string(), sms_application_sid: maybeText }),
  ),
});
const mediaPage = z.object({ media_list: readableItems(z.object({ sid: z.string(), content_type: maybeText })) });

/** The list holds text and files, but no names, locations or button ids. */
export async function missed(
  { since, businesses }: { since: Date; businesses: string[] },
  channel: TwilioChannel,
): Promise<MissedOutcome> {
  // Twilio keeps whole seconds.
  const from = new Date(Math.floor(since.getTime() / 1000) * 1000);
  const messages: InboundMessage[] = [];
  for (const business of await ourNumbers(businesses, channel)) {
    const listed = await listInbound(business, from, channel);
    if (listed.kind !== 'fetched') return listed;
    for (const item of listed.value.reverse()) {
      const sentAt = item.date_sent ?? item.date_created;
      if (sentAt !== undefined && sentAt < from.getTime()) continue;
      const files = item.num_media ? await listFiles(item.sid, channel) : undefined;
      if (files && files.kind !== 'fetched' && files.kind !== 'rejected') return files;
      const fields = { MessageSid: item.sid, From: item.from, To: item.to, Body: item.body };
      messages.push({ ...customerMessage(fields, files?.kind === 'fetched' ? files.value : []), sentAt });
    }
  }
  return { kind: 'listed', messages: messages.sort((a, b) => (a.sentAt ?? 0) - (b.sentAt ?? 0)) };
}

/**
 * The numbers to list messages for. The account's numbers may serve other systems, so each number's webhook URL
 * decides: a number that points here is added even before its first message, and one that points elsewhere is dropped.
 * The URL is not conclusive where an application or a messaging service overrides it, and a restricted key may be
 * unable to list the numbers.
 */
async function ourNumbers(known: string[], channel: TwilioChannel): Promise<Set<string>> {
  const numbers = new Set(known);
  if (!channel.webhookUrl) return numbers;
  const page = await get(`${accountUrl(channel)}/IncomingPhoneNumbers.json?PageSize=1000`, numberPage, channel);
  const listed = page.kind === 'fetched' ? page.value.incoming_phone_numbers : [];
  for (const { phone_number, sms_url, sms_application_sid } of listed) {
    if (sms_application_sid || !sms_url) continue;
    if (withoutQuery(sms_url) === withoutQuery(channel.webhookUrl)) numbers.add(phone_number);
    else if (!channel.settings.messagingServiceSid) numbers.delete(phone_number);
  }
  return numbers;
}

const withoutQuery = (url: string) => url.split(/[?#]/)[0];

/** Newest first, as Twilio lists them. */
async function listInbound(
  to: string,
  since: Date,
  channel: TwilioChannel,
): Promise<Fetched<z.infer<typeof inbound>[]>> {
  const query = new URLSearchParams({ To: to, 'DateSent>': since.toISOString().replace('.000', ''), PageSize: '200' });
  const found = [];
  // Iterating a Set also visits the URLs added meanwhile, and never the same page twice.
  const pages = new Set([`${messagesUrl(channel)}.json?${query.toString()}`]);
  for (const url of pages) {
    const page = await get(url, messagePage, channel);
    if (page.kind !== 'fetched') return page;
    const { messages, next_page_uri: next } = page.value;
    found.push(...messages.filter((message) => message !== undefined));
    if (next?.startsWith('/')) pages.add((channel.baseUrl ?? API) + next);
  }
  return { kind: 'fetched', value: found };
}

async function listFiles(messageSid: string, channel: TwilioChannel): Promise<Fetched<InboundFile[]>> {
  const url = `${messagesUrl(channel)}/${encodeURIComponent(messageSid)}/Media`;
  const page = await get(`${url}.json`, mediaPage, channel);
  if (page.kind !== 'fetched') return page;
  const value = page.value.media_list.map(({ sid, content_type }) => ({
    source: `${url}/${encodeURIComponent(sid)}`,
    contentType: content_type,
  }));
  return { kind: 'fetched', value };
}

async function get<T>(url: string, schema: z.ZodType<T>, channel: TwilioChannel): Promise<Fetched<T>> {
  const result = await channel.http({ method: 'GET', url, headers: authorization(channel), maxBytes: 4 * MEGABYTE });
  if (!isSuccess(result)) return errors.failedCall(result);
  const page = schema.safeParse(jsonOf(result));
  return page.success ? { kind: 'fetched', value: page.data } : { kind: 'retry', cause: "Twilio's list is unreadable" };
}
