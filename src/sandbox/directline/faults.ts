import { STATUS_CODES } from 'node:http';
import type { Draft } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import { errorAnswer, type Answer } from './wire.js';

/** `token` is both `tokens/generate` and Copilot Studio's endpoint; `region` is its regional settings. */
export type Route = 'start' | 'post' | 'read' | 'reconnect' | 'refresh' | 'token' | 'upload' | 'region' | 'file';

export interface Fault {
  /** Answer with this status, and from 400 up with an error body. */
  status?: number;
  code?: string;
  message?: string;
  /** Seconds, for the `Retry-After` header. */
  retryAfter?: number;
  /** Answer with this text, as HTML. The status defaults to 200. */
  body?: string;
  /** Reset the connection. */
  reset?: boolean;
  /** Never answer. */
  stall?: boolean;
  /** Wait before failing. With nothing else set, the call is merely late: it takes effect after the wait. */
  delayMs?: number;
  /** The call takes effect first: the activity is stored and echoed, or the conversation started. */
  stored?: boolean;
  /** The bot is handed the activity first. */
  handed?: boolean;
  /** A read answers as usual but for `watermark: null`. */
  nullWatermark?: boolean;
}

interface FaultedRequest {
  route: Route;
  conversation?: SandboxConversation;
  /** What a post carries. */
  activity?: Draft;
}

/** A function chooses a fault for each request, or lets it through by giving none. */
export type FaultRule = Fault | ((request: FaultedRequest) => Fault | undefined);

const USUAL_CODES: Record<number, string> = { 429: 'TooManyRequests', 502: 'BotError', 504: 'BotError' };

export class Faults {
  readonly #queued = new Map<Route, { fault: Fault; left: number }[]>();
  readonly #standing = new Map<Route, FaultRule | undefined>();

  queue(route: Route, fault: Fault, count: number): void {
    if (count > 0) this.#queued.set(route, [...(this.#queued.get(route) ?? []), { fault, left: count }]);
  }

  stand(route: Route, rule: FaultRule | undefined): void {
    this.#standing.set(route, rule);
  }

  clear(): void {
    this.#queued.clear();
    this.#standing.clear();
  }

  take(route: Route, describe: () => FaultedRequest): Fault | undefined {
    const queue = this.#queued.get(route);
    const next = queue?.[0];
    if (next) {
      if (--next.left === 0) queue.shift();
      return next.fault;
    }
    const rule = this.#standing.get(route);
    return typeof rule === 'function' ? rule(describe()) : rule;
  }
}

/** The answer that a fault gives in place of the route's own, if it gives one. */
export function answerOf({ status, code, message, retryAfter, body }: Fault): Answer | undefined {
  let answer: Answer;
  if (body !== undefined) answer = { status: status ?? 200, headers: { 'content-type': 'text/html' }, body };
  else if (status === undefined) return undefined;
  else if (status < 400) answer = { status };
  else {
    const usualCode = USUAL_CODES[status] ?? (status < 500 ? 'BadArgument' : 'ServiceError');
    answer = errorAnswer(status, code ?? usualCode, message ?? STATUS_CODES[status] ?? 'Failed');
  }
  if (retryAfter !== undefined) answer.headers = { ...answer.headers, 'retry-after': String(retryAfter) };
  return answer;
}
