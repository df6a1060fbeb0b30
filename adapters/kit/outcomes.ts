import type {
  AccountFailure,
  Failure,
  HttpAnswer,
  HttpResult,
  RejectionReason,
  SendOutcome,
  Unknown,
} from '../contract.js';
import { errorTextOf } from './error-text.js';
import { jsonOf, retryAfterMs, succeeded } from './responses.js';

/** How an error is treated: as a rejection with this reason, as transient (`retry`), or as refused credentials. */
export type ErrorClass = RejectionReason | 'retry' | 'unauthorized';

/**
 * A provider's error codes. Each row holds a class, a description for the operator, and the codes that it covers. A row
 * of the class `account` may add its scope and advice.
 */
export type ErrorTable = readonly (readonly [
  ErrorClass,
  meaning: string,
  codes: readonly (string | number)[],
  account?: AccountFailure,
])[];

export interface ProviderErrors {
  /** The provider's name, used at the start of each `cause`. */
  provider: string;
  table?: ErrorTable;
  /** Extracts the error code from the JSON body of an error response. */
  codeOf?: (body: unknown) => string | undefined;
  /** Extracts the provider's own explanation from that body. Default: its `message`, `detail` or the like. */
  explanationOf?: (body: unknown) => string | undefined;
  /** Overrides the default class of an HTTP status. It applies when the error code is not in `table`. */
  classOfStatus?: Record<number, ErrorClass>;
  /**
   * Set it if the provider never redirects, and gives each of its own 404s and 405s a code. Any other then means a
   * wrong URL, which pauses the sender instead of failing each message.
   */
  detectWrongUrl?: boolean;
}

interface Classified {
  kind: ErrorClass;
  meaning?: string;
  account?: AccountFailure;
}

const WRONG_URL: Classified = {
  kind: 'account',
  meaning: 'its API is not at this URL',
  account: { advice: "Check the channel's baseUrl, and any proxy on the way." },
};

/**
 * Makes the functions that turn a provider's responses and failure receipts into outcomes. An error is classified by
 * its code if that is in `table`, and otherwise by its HTTP status. A 429 is never final, whatever its code.
 */
export function classifier({
  provider,
  table = [],
  codeOf,
  explanationOf = errorTextOf,
  classOfStatus,
  detectWrongUrl = false,
}: ProviderErrors) {
  const known = new Map<string | undefined, Classified>(
    table.flatMap(([kind, meaning, codes, account]) =>
      codes.map((code) => [String(code), { kind, meaning, account }] as const),
    ),
  );

  function failure(
    event: string,
    code: string | undefined,
    { kind, meaning, account }: Classified,
    explanation?: string,
  ): Failure {
    const cause = `${provider} ${event}${isPlainCode(code) ? ` with code ${code}` : ''}${meaning ? `: ${meaning}` : ''}`;
    // The text of this error can quote the credentials.
    if (kind === 'unauthorized') return { kind, cause };
    const described = { cause, ...(explanation && { explanation }) };
    return kind === 'retry' ? { kind, ...described } : { kind: 'rejected', reason: kind, ...described, ...account };
  }

  function classOfAnswer(status: number, code: string | undefined): Classified {
    const row = known.get(code);
    if (status === 429) {
      const isTriedAgain = row?.kind === 'retry' || (row?.kind === 'account' && row.account?.scope !== 'recipient');
      return isTriedAgain ? row : { kind: 'retry' };
    }
    if (row) return row;
    const isWrongUrl = (status >= 300 && status < 400) || ([404, 405].includes(status) && code === undefined);
    return detectWrongUrl && isWrongUrl ? WRONG_URL : { kind: classOfStatus?.[status] ?? defaultClass(status, code) };
  }

  function failedCall(result: HttpResult): Failure | Unknown {
    if (result.kind === 'unreached') return { kind: 'retry', cause: `${provider}: ${result.cause}` };
    if (result.kind === 'unanswered') return { kind: 'unknown', cause: `${provider}: ${result.cause}` };
    const body = jsonOf(result);
    const code = codeOf?.(body);
    const failed = failure(`answered ${result.status}`, code, classOfAnswer(result.status, code), explanationOf(body));
    return failed.kind === 'retry' ? { ...failed, afterMs: retryAfterMs(result) } : failed;
  }

  const webPage: Unknown = { kind: 'unknown', cause: `A web page answered in place of ${provider}'s API` };

  return {
    /** Classifies a call that did not succeed. */
    failedCall,

    /**
     * Classifies a failure receipt. A code that is not in the table gets `fallback`, by default a permanent failure.
     * `explanation` is the provider's own text.
     */
    failedReceipt: (code: string | undefined, fallback: ErrorClass = 'other', explanation?: string) =>
      failure('reported a failed delivery', code, known.get(code) ?? { kind: fallback }, explanation),

    /**
     * The outcome of a send. Any 2xx is `sent`, even if `idOf` finds no message id in the JSON body. The exception is
     * an HTML page, as from a proxy or a captive portal, which is `unknown`.
     */
    sendOutcome(result: HttpResult, idOf: (body: unknown) => string | undefined): SendOutcome {
      if (!isSuccess(result)) return failedCall(result);
      return isWebPage(result) ? webPage : { kind: 'sent', providerId: idOf(jsonOf(result)) };
    },

    /** The outcome of an adapter's `check`. */
    checkOutcome(result: HttpResult): { kind: 'ok' } | Failure | Unknown {
      if (!isSuccess(result)) return failedCall(result);
      return isWebPage(result) ? webPage : { kind: 'ok' };
    },

    /** The rejection for a type of content that this provider or transport does not support. */
    cannotSend: (type: string): Failure => ({
      kind: 'rejected',
      reason: type === 'template' ? 'template' : 'content',
      cause: `${provider} cannot send a ${type} message here`,
    }),
  };
}

/** Whether the call got a 2xx response. */
export function isSuccess(result: HttpResult): result is HttpAnswer & { status: 200 | 201 | 202 | 204 } {
  return result.kind === 'answered' && succeeded(result);
}

function isWebPage({ body }: HttpAnswer): boolean {
  return /^\s*<(!doctype html|html)/i.test(body.toString('utf8', 0, 100));
}

function defaultClass(status: number, code: string | undefined): ErrorClass {
  if (status >= 500 || status === 429 || status === 408) return 'retry';
  if (status === 401 || status === 403) return 'unauthorized';
  if (status === 402) return 'account';
  return code === undefined && [400, 413, 422].includes(status) ? 'content' : 'other';
}

/** Causes are logged, so a "code" that could be a sentence or a phone number is left out. */
function isPlainCode(code: string | undefined): code is string {
  return code !== undefined && /^(\d{1,6}(\/\d{1,3})?|[A-Za-z_]{1,40})$/.test(code);
}
