import { isStandardWebhook, verdict, type Verdict, type WebhookRequest } from '../kit/index.js';
import type { WebhookChannel } from './settings.js';

export function verify(request: WebhookRequest, { settings }: WebhookChannel): Verdict {
  return verdict(isStandardWebhook(request, settings.secret));
}
