import { hmac, isFresh, sha256, signedByAny, verdict, type Verdict, type WebhookRequest } from '../kit/index.js';
import type { BirdChannel } from './settings.js';

/** The headers are those of MessageBird's older signature, but the whole URL is signed. */
export function verify({ url, headers, body, receivedAt }: WebhookRequest, { settings }: BirdChannel): Verdict {
  const timestamp = headers['messagebird-request-timestamp'];
  if (!timestamp || !isFresh(timestamp, receivedAt, settings.maxSignatureAgeSeconds)) return 'forged';
  const sign = (key: string) => hmac('sha256', key, `${timestamp}\n${url}\n`, sha256(body)).toString('base64');
  return verdict(signedByAny(settings.signingKey, headers['messagebird-signature'], sign));
}
