import {
  basicAuth,
  identifier,
  mediaKind,
  metaInteractive,
  streamMedia,
  z,
  type InboundFile,
  type OutboundContent,
  type OutboundMessage,
  type Route,
} from '../kit/index.js';
import { authorization } from './authorization.js';
import { errors } from './errors.js';
import type { VonageChannel } from './settings.js';

const API = 'https://api.nexmo.com';
const ACCOUNT_API = 'https://rest.nexmo.com';
const MEDIA = ['api', 'api-us', 'api-eu', 'api-ap'].flatMap((name) => [
  `https://${name}.nexmo.com`,
  `https://${name}.vonage.com`,
]);

const accepted = z.object({ message_uuid: identifier });

const withoutPlus = (number: string) => number.replace(/^\+/, '');

export async function send({ transport, to, from, reference, content }: OutboundMessage, channel: VonageChannel) {
  const addresses = { channel: transport, to: withoutPlus(to), from: withoutPlus(from) };
  const result = await channel.http({
    method: 'POST',
    url: `${channel.baseUrl ?? API}/v1/messages`,
    headers: authorization(channel),
    json: { ...addresses, client_ref: reference, ...fieldsOf(content) },
  });
  return errors.sendOutcome(result, (body) => accepted.safeParse(body).data?.message_uuid);
}

function fieldsOf(content: OutboundContent) {
  const as = (type: string, value: unknown) => ({ message_type: type, [type]: value });
  switch (content.type) {
    case 'text':
      return as('text', content.text);
    case 'buttons':
    case 'list':
      return as('custom', { type: 'interactive', interactive: metaInteractive(content) });
    case 'file': {
      const kind = mediaKind(content.contentType);
      return as(kind, { url: content.url, caption: content.caption, name: kind === 'file' ? content.name : undefined });
    }
    case 'template': {
      const { namespace, name, parameters, language } = content;
      const template = { name: namespace ? `${namespace}:${name}` : name, parameters };
      return { ...as('template', template), whatsapp: { policy: 'deterministic', locale: language } };
    }
  }
}

export function download({ source }: InboundFile, channel: VonageChannel) {
  return streamMedia(source, channel, { origins: MEDIA, headers: authorization(channel) });
}

export async function typing({ transport, lastMessageId }: Route & { lastMessageId: string }, channel: VonageChannel) {
  if (transport !== 'whatsapp') return;
  await channel.http({
    method: 'PATCH',
    url: `${channel.baseUrl ?? API}/v1/messages/${encodeURIComponent(lastMessageId)}`,
    headers: authorization(channel),
    json: { status: 'read', replying_indicator: { show: true, type: 'text' } },
  });
}

export async function check({ settings: { apiKey, apiSecret }, baseUrl = ACCOUNT_API, http }: VonageChannel) {
  if (!apiKey || !apiSecret) {
    return { kind: 'unknown', cause: "Vonage cannot try an application's key without sending a message" } as const;
  }
  const url = `${baseUrl}/account/get-balance`;
  return errors.checkOutcome(await http({ method: 'GET', url, headers: basicAuth(apiKey, apiSecret) }));
}
