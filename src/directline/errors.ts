import { z } from 'zod';
import type { HttpResult } from '../../adapters/contract.js';
import { jsonOf, retryAfterMs } from '../../adapters/kit/responses.js';

/** How a call to Direct Line failed. The `cause` holds no message text, address or credential. */
export type CallFailure =
  /** Nothing happened. `unreached` says that the whole service is out of reach, not just this conversation. */
  | { kind: 'retry'; cause: string; afterMs?: number; unreached?: boolean }
  /** The request may have taken effect. */
  | { kind: 'unknown'; cause: string }
  /** 502: the bot is down, threw or was too slow. */
  | { kind: 'bot-error'; cause: string }
  /** The request itself is wrong, so repeating it is useless. */
  | { kind: 'rejected'; cause: string }
  /** The conversation is unknown, or its token has run out. */
  | { kind: 'gone'; cause: string }
  | { kind: 'unauthorized'; cause: string };

export type Outcome<Value> = ({ kind: 'ok' } & Value) | CallFailure;

const errorBody = z.object({
  error: z.object({ code: z.string().regex(/^\w{1,40}$/), message: z.string().catch('') }),
});

export function classifyFailure(result: HttpResult, usesToken: boolean): CallFailure {
  if (result.kind === 'unreached') return { kind: 'retry', unreached: true, cause: `Direct Line: ${result.cause}.` };
  if (result.kind === 'unanswered') return { kind: 'unknown', cause: `Direct Line: ${result.cause}.` };

  const { status } = result;
  const error = errorBody.safeParse(jsonOf(result)).data?.error;
  const cause = `Direct Line answered ${status}${error ? ` ${error.code}` : ''}.`;

  if (error?.code === 'TokenExpired' && usesToken) return { kind: 'gone', cause };
  if (error?.code === 'RegionNotAllowed') {
    return { kind: 'unauthorized', cause: `${cause} ${regionAdvice(error.message)}` };
  }
  if (status === 401 || status === 403) {
    return {
      kind: 'unauthorized',
      cause: `${cause} Check the bot's ${usesToken ? 'tokenEndpoint' : 'secret'} and baseUrl.`,
    };
  }
  if (status === 404) {
    return error && meansUnknownConversation(error)
      ? { kind: 'gone', cause }
      : {
          kind: 'retry',
          cause: `${cause} That is not how it reports an unknown conversation. Check the bot's baseUrl.`,
        };
  }
  if (status < 400 || [407, 408, 409, 429, 503].includes(status)) {
    return { kind: 'retry', afterMs: retryAfterMs(result), cause };
  }
  if (status === 502) return { kind: 'bot-error', cause };
  return { kind: status < 500 ? 'rejected' : 'unknown', cause };
}

/** Any other 404 comes from a proxy, a wrong host or a wrong path, and says nothing about the conversation. */
function meansUnknownConversation({ code, message }: { code: string; message: string }): boolean {
  if (/\/v3\/|\b(route|path|uri|url|resource)\b/i.test(message)) return false;
  return code === 'BadArgument' || /conversation/i.test(code + message);
}

/** For a call that is safe to repeat: treats every failure but refused credentials as `retry`. */
export function asRetryable(failure: CallFailure): Extract<CallFailure, { kind: 'retry' | 'unauthorized' }> {
  return failure.kind === 'retry' || failure.kind === 'unauthorized'
    ? failure
    : { kind: 'retry', cause: failure.cause };
}

function regionAdvice(message: string): string {
  const region = /\b(europe|india)\b/i.exec(message)?.[1]?.toLowerCase();
  return region
    ? `The bot is regional: set its baseUrl to https://${region}.directline.botframework.com.`
    : "Set the bot's baseUrl to the host of its region, such as https://europe.directline.botframework.com.";
}
