import {
  bearerAuth,
  identifier,
  isSuccess,
  jsonOf,
  maybeText,
  streamFile,
  streamMedia,
  z,
  type HttpRequest,
  type InboundFile,
  type OutboundContent,
  type OutboundMessage,
  type Route,
  type SendOutcome,
} from '../kit/index.js';
import { errors } from './errors.js';
import type { LineChannel } from './settings.js';

const API = 'https://api.line.me';
const DATA_API = 'https://api-data.line.me';
const PROFILE_TIMEOUT_MS = 3_000;

const accepted = z.object({ sentMessages: z.array(z.object({ id: identifier })) });
const profile = z.object({ displayName: maybeText });

const idOf = (body: unknown) => accepted.safeParse(body).data?.sentMessages[0]?.id;
const isUser = (address: string) => address.startsWith('U');

function call(path: string, { baseUrl = API, settings, http }: LineChannel, request: Partial<HttpRequest> = {}) {
  const headers = { ...bearerAuth(settings.accessToken), ...request.headers };
  return http({ method: request.json ? 'POST' : 'GET', url: `${baseUrl}/v2/bot/${path}`, ...request, headers });
}

/** Always a push: a reply token lasts about a minute, and has no retry key. */
export async function send({ to, reference, content }: OutboundMessage, channel: LineChannel): Promise<SendOutcome> {
  const message = messageOf(content);
  if (!message) return errors.cannotSend(content.type);
  const headers = { 'x-line-retry-key': reference };
  const result = await call('message/push', channel, { headers, json: { to, messages: [message] } });
  // 409 means that an earlier attempt with this retry key was accepted.
  if (result.kind === 'answered' && result.status === 409) return { kind: 'sent', providerId: idOf(jsonOf(result)) };
  const outcome = errors.sendOutcome(result, idOf);
  return outcome.kind === 'unknown' ? { kind: 'retry', cause: outcome.cause } : outcome;
}

function messageOf(content: OutboundContent): object | undefined {
  if (content.type === 'text') return { type: 'text', text: content.text };
  if (content.type === 'file') return { type: 'image', originalContentUrl: content.url, previewImageUrl: content.url };
  if (content.type !== 'buttons') return undefined;
  const items = content.choices.map(({ id, label }) => ({
    type: 'action',
    action: { type: 'postback', label, data: id, displayText: label },
  }));
  return { type: 'text', text: content.text, quickReply: { items } };
}

export function download({ source }: InboundFile, channel: LineChannel) {
  // The sender's app chose this URL, so it must not get the access token.
  if (URL.canParse(source)) {
    return streamFile(channel.http, source, { hosts: channel.mediaHosts, maxBytes: channel.maxFileBytes });
  }
  const url = `${DATA_API}/v2/bot/message/${encodeURIComponent(source)}/content`;
  return streamMedia(url, channel, { origins: [DATA_API], headers: bearerAuth(channel.settings.accessToken) });
}

export async function typing({ to }: Route, channel: LineChannel) {
  if (isUser(to)) await call('chat/loading/start', channel, { json: { chatId: to, loadingSeconds: 20 } });
}

export async function profileName({ to }: Route, channel: LineChannel) {
  if (!isUser(to)) return undefined;
  const result = await call(`profile/${encodeURIComponent(to)}`, channel, { timeoutMs: PROFILE_TIMEOUT_MS });
  return isSuccess(result) ? profile.safeParse(jsonOf(result)).data?.displayName : undefined;
}

export async function check(channel: LineChannel) {
  return errors.checkOutcome(await call('info', channel));
}
