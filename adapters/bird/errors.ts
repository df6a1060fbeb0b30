import { classifier, identifier, maybe, maybeText, metaErrors, z, type Failure } from '../kit/index.js';

const errorAnswer = z.object({ code: identifier });

export const errors = classifier({
  provider: 'Bird',
  codeOf: (body) => errorAnswer.safeParse(body).data?.code,
  classOfStatus: { 400: 'content', 404: 'account', 422: 'content' },
  table: [
    ['opted_out', 'the customer has opted out', [103]],
    ['window_closed', 'the 24-hour window is closed', [470]],
    ...metaErrors,
  ],
});

/** The state of an outbound message. The response to a send and the webhooks use the same format. */
export const messageState = z.object({
  id: identifier,
  status: maybeText,
  reference: maybeText,
  failure: maybe(z.object({ code: maybe(identifier), source: maybe(z.object({ code: maybe(identifier) })) })),
});

const FAILED = ['sending_failed', 'delivery_failed', 'rejected', 'skipped'];

/** Bird's own codes are broad groups (11xxx is validation), so the underlying platform's code is preferred. */
export function failureOf({ status = '', failure }: z.infer<typeof messageState>): Failure | undefined {
  if (!FAILED.includes(status)) return undefined;
  const fallback = /^11\d{3}$/.test(failure?.code ?? '') ? 'content' : 'other';
  return errors.failedReceipt(failure?.source?.code ?? failure?.code, fallback);
}
