import type { Failure, HttpAnswer, HttpResult, RejectionReason, SendOutcome, Unknown } from '../contract.js';
import { jsonOf, retryAfterMs, succeeded } from './answers.js';

export type ErrorClass = RejectionReason | 'retry' | 'unauthorized';

/** A provider's error codes: how to treat them, and what they mean in words for the operator. */
export type ErrorTable = readonly (readonly [ErrorClass, meaning: string, codes: readonly (string | number)[]])[];

export interface ProviderErrors {
  /** The provider's name, as it starts a sentence. */
  provider: string;
  table?: ErrorTable;
  /** Finds the code in the JSON of an error answer. */
  codeOf?: (body: unknown) => string | undefined;
  /** For an answer whose code is not in the table, where a status means something else than usual. */
  classOfStatus?: Record<number, ErrorClass>;
}

/** Turns a provider's answers and failed receipts into outcomes, by code where it is known and else by status. */
export function classifier({ provider, table = [], codeOf, classOfStatus }: ProviderErrors) {
  const known = new Map(
    table.flatMap(([kind, meaning, codes]) => codes.map((code) => [String(code), { kind, meaning }] as const)),
  );

  function failure(event: string, code: string | undefined, fallback: ErrorClass, afterMs?: number): Failure {
    const row = known.get(code ?? '');
    const kind = row?.kind ?? fallback;
    const cause = `${provider} ${event}${isPlainCode(code) ? ` with code ${code}` : ''}${row ? `: ${row.meaning}` : ''}`;
    if (kind === 'retry') return { kind, cause, afterMs };
    return kind === 'unauthorized' ? { kind, cause } : { kind: 'rejected', reason: kind, cause };
  }

  /** For a call that did not succeed. */
  function failedCall(result: HttpResult): Failure | Unknown {
    if (result.kind === 'unreached') return { kind: 'retry', cause: `${provider}: ${result.cause}` };
    if (result.kind === 'unanswered') return { kind: 'unknown', cause: `${provider}: ${result.cause}` };
    const code = codeOf?.(jsonOf(result));
    const fallback = classOfStatus?.[result.status] ?? usualClass(result.status, code);
    return failure(`answered ${result.status}`, code, fallback, retryAfterMs(result));
  }

  const webPage: Unknown = { kind: 'unknown', cause: `A web page answered in place of ${provider}'s API` };

  return {
    failedCall,

    /** For a receipt that reports a failure. A code that is not in the table is permanent. */
    failedReceipt: (code: string | undefined, fallback: ErrorClass = 'other') =>
      failure('reported a failed delivery', code, fallback),

    /** Any 2xx means accepted, with or without an id, unless it is the page of a proxy or a portal. */
    sendOutcome(result: HttpResult, idOf: (body: unknown) => string | undefined): SendOutcome {
      if (!isSuccess(result)) return failedCall(result);
      return isWebPage(result) ? webPage : { kind: 'sent', providerId: idOf(jsonOf(result)) };
    },

    checkOutcome(result: HttpResult): { kind: 'ok' } | Failure | Unknown {
      if (!isSuccess(result)) return failedCall(result);
      return isWebPage(result) ? webPage : { kind: 'ok' };
    },

    /** For content that this provider or transport has no form for. */
    cannotSend: (type: string): Failure => ({
      kind: 'rejected',
      reason: type === 'template' ? 'template' : 'content',
      cause: `${provider} cannot send a ${type} message here`,
    }),
  };
}

export function isSuccess(result: HttpResult): result is HttpAnswer & { status: 200 | 201 | 202 | 204 } {
  return result.kind === 'answered' && succeeded(result);
}

function isWebPage({ body }: HttpAnswer): boolean {
  return /^\s*<(!doctype html|html)/i.test(body.toString('utf8', 0, 100));
}

function usualClass(status: number, code: string | undefined): ErrorClass {
  if (status >= 500 || status === 429 || status === 408) return 'retry';
  if (status === 401 || status === 403) return 'unauthorized';
  if (status === 402) return 'account';
  return code === undefined && [400, 413, 422].includes(status) ? 'content' : 'other';
}

/** Causes are logged, so a "code" that could be a sentence or a phone number is left out. */
function isPlainCode(code: string | undefined): code is string {
  return code !== undefined && /^(\d{1,6}|[A-Za-z_]{1,40})$/.test(code);
}
