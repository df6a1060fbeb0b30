import { hmac, signedByAny, verdict, type Verdict, type WebhookRequest } from '../kit/index.js';
import type { LineChannel } from './settings.js';

/** The secret looks like hex but is used as text. The signature has no timestamp. */
export function verify({ headers, body }: WebhookRequest, { settings }: LineChannel): Verdict {
  const sign = (key: string) => hmac('sha256', key, body).toString('base64');
  return verdict(signedByAny(settings.channelSecret, headers['x-line-signature'], sign));
}
