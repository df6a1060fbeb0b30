import { hmac, signedByAny, verdict, type Verdict, type WebhookAnswer, type WebhookRequest } from '../kit/index.js';
import type { WhatsAppChannel } from './settings.js';

/** The signature has no timestamp, so only deduplication by message id stops a replay. */
export function verify({ headers, body }: WebhookRequest, { settings }: WhatsAppChannel): Verdict {
  const sign = (key: string) => `sha256=${hmac('sha256', key, body).toString('hex')}`;
  return verdict(signedByAny(settings.appSecret, headers['x-hub-signature-256'], sign));
}

export function handshake({ url }: WebhookRequest, { settings }: WhatsAppChannel): WebhookAnswer {
  const query = new URL(url).searchParams;
  const challenge = query.get('hub.challenge');
  const knowsToken = signedByAny(settings.verifyToken, query.get('hub.verify_token') ?? undefined, (token) => token);
  if (!knowsToken || query.get('hub.mode') !== 'subscribe' || challenge === null) return { status: 403 };
  return { status: 200, contentType: 'text/plain', body: challenge };
}
