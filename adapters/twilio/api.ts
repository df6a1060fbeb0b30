import {
  basicAuth,
  identifier,
  listOf,
  streamMedia,
  z,
  type InboundFile,
  type OutboundContent,
  type OutboundMessage,
  type Route,
} from '../kit/index.js';
import { errors } from './errors.js';
import type { TwilioChannel } from './settings.js';

export const API = 'https://api.twilio.com';
const MESSAGING_API = 'https://messaging.twilio.com';
const STORAGE = ['https://*.twiliocdn.com', 'https://s3-external-1.amazonaws.com'];

const accepted = z.object({ sid: identifier });

export function authorization({ settings }: TwilioChannel) {
  return basicAuth(settings.apiKeySid ?? settings.accountSid, settings.apiKeySecret ?? listOf(settings.authToken)[0]);
}

export function accountUrl({ baseUrl = API, settings }: TwilioChannel): string {
  return `${baseUrl}/2010-04-01/Accounts/${encodeURIComponent(settings.accountSid)}`;
}

export const messagesUrl = (channel: TwilioChannel) => `${accountUrl(channel)}/Messages`;

export const addressOf = (phone: string, transport: string) => (transport === 'sms' ? phone : `${transport}:${phone}`);

export async function send({ transport, to, from, reference, content }: OutboundMessage, channel: TwilioChannel) {
  const fields = fieldsOf(content);
  if (!fields) return errors.cannotSend(content.type);
  const form = new URLSearchParams({ To: to, From: from, ...fields });
  const { messagingServiceSid } = channel.settings;
  if (messagingServiceSid && ['sms', 'rcs'].includes(transport)) form.set('MessagingServiceSid', messagingServiceSid);
  const callback = statusCallback(channel, reference);
  if (callback) form.set('StatusCallback', callback);

  const url = `${messagesUrl(channel)}.json`;
  const result = await channel.http({ method: 'POST', url, headers: authorization(channel), form });
  return errors.sendOutcome(result, (body) => accepted.safeParse(body).data?.sid);
}

function fieldsOf(content: OutboundContent): Record<string, string> | undefined {
  if (content.type === 'text') return { Body: content.text };
  if (content.type === 'file') return { MediaUrl: content.url, ...(content.caption && { Body: content.caption }) };
  if (content.type !== 'template') return undefined;
  const variables = Object.fromEntries(content.parameters.map((value, index) => [index + 1, value]));
  return {
    ContentSid: content.name,
    ...(content.parameters.length > 0 && { ContentVariables: JSON.stringify(variables) }),
  };
}

/** Twilio has no field for a client reference, so it goes in the callback's query, which Twilio signs. */
function statusCallback({ webhookUrl }: TwilioChannel, reference: string): string | undefined {
  if (!webhookUrl) return undefined;
  const url = new URL(webhookUrl);
  url.searchParams.set('reference', reference);
  // Twilio refuses the whole message for an underscore in this host name.
  return url.hostname.includes('_') ? undefined : url.href;
}

export function download({ source }: InboundFile, channel: TwilioChannel) {
  return streamMedia(source, channel, { origins: [API], storage: STORAGE, headers: authorization(channel) });
}

export async function typing({ transport, lastMessageId }: Route & { lastMessageId: string }, channel: TwilioChannel) {
  if (transport !== 'whatsapp') return;
  await channel.http({
    method: 'POST',
    url: `${channel.baseUrl ?? MESSAGING_API}/v3/Indicators/Typing.json`,
    headers: authorization(channel),
    json: { channel: 'WHATSAPP', messageId: lastMessageId },
  });
}

export async function check(channel: TwilioChannel) {
  const url = `${messagesUrl(channel)}.json?PageSize=1`;
  return errors.checkOutcome(await channel.http({ method: 'GET', url, headers: authorization(channel) }));
}
