import { retryAfterMs, succeeded } from '../../../adapters/kit/responses.js';
import { signStandardWebhook } from '../../../adapters/kit/standard-webhooks.js';
import type { NotifyCall } from '../runtime/notifier.js';
import type { Services } from '../runtime/services.js';

/** Only the status is of use, so the connection is closed once this much of the body has come. */
const MAX_RESPONSE_BYTES = 64 * 1024;

/** `kind` is also the `outcome` label of `relay_calls_total`. `hopeless` is a permanent failure. */
export type CallResult = { kind: 'done' } | { kind: 'retry' | 'hopeless'; cause: string; afterMs?: number };

export async function callNotifyUrl(services: Services, id: string, call: NotifyCall): Promise<CallResult> {
  const { notifier, http, metrics } = services;
  const { event, payload } = call;
  const target = notifier.target(call.target);
  if (!target) return { kind: 'retry', cause: 'Its notify entry is no longer in the settings.' };
  const headers = { 'content-type': 'application/json', ...signStandardWebhook(target.secret, id, payload) };
  const response = await http({
    method: 'POST',
    url: target.url,
    headers,
    body: payload,
    maxBytes: MAX_RESPONSE_BYTES,
  });

  let result: CallResult = { kind: 'done' };
  if (response.kind !== 'answered') result = { kind: 'retry', cause: response.cause };
  else if (response.status === 410) result = { kind: 'hopeless', cause: 'The notify URL answered 410 Gone.' };
  else if (!succeeded(response))
    result = { kind: 'retry', cause: `The notify URL answered ${response.status}.`, afterMs: retryAfterMs(response) };
  metrics.calls.inc({ side: 'notify', name: event, call: 'send', outcome: result.kind });
  return result;
}
