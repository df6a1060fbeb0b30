import { STATUS_CODES } from 'node:http';
import type { Draft } from './activity.js';
import type { SandboxConversation } from './conversation.js';
import { errorResponse, type HttpResponse } from './http.js';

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
  /** Wait before failing. With nothing else set, the call is only delayed: it takes effect after the wait. */
  delayMs?: number;
  /** The call takes effect first: the activity is stored and echoed, or the conversation started. */
  stored?: boolean;
  /** The bot is handed the activity first. */
  handed?: boolean;
  /** A read answers as usual but for `watermark: null`. */
  nullWatermark?: boolean;
}

interface FaultContext {
  route: Route;
  conversation?: SandboxConversation;
  /** What a post carries. */
  activity?: Draft;
}

/** A function chooses a fault for each request, or returns `undefined` to let it through. */
export type FaultRule = Fault | ((request: FaultContext) => Fault | undefined);

const DEFAULT_CODES: Record<number, string> = { 429: 'TooManyRequests', 502: 'BotError', 504: 'BotError' };

export class Faults {
  readonly #queued = new Map<Route, { fault: Fault; left: number }[]>();
  readonly #rules = new Map<Route, FaultRule | undefined>();

  queue(route: Route, fault: Fault, count: number): void {
    if (count > 0) this.#queued.set(route, [...(this.#queued.get(route) ?? []), { fault, left: count }]);
  }

  setRule(route: Route, rule: FaultRule | undefined): void {
    this.#rules.set(route, rule);
  }

  clear(): void {
    this.#queued.clear();
    this.#rules.clear();
  }

  next(route: Route, describe: () => FaultContext): Fault | undefined {
    const queue = this.#queued.get(route);
    const first = queue?.[0];
    if (first) {
      if (--first.left === 0) queue.shift();
      return first.fault;
    }
    const rule = this.#rules.get(route);
    return typeof rule === 'function' ? rule(describe()) : rule;
  }
}

/** The response that replaces the route's own, if the fault has one. */
export function faultResponse({ status, code, message, retryAfter, body }: Fault): HttpResponse | undefined {
  let response: HttpResponse;
  const type = body?.startsWith('{') ? 'application/json' : 'text/html';
  if (body !== undefined) response = { status: status ?? 200, headers: { 'content-type': type }, body };
  else if (status === undefined) return undefined;
  else if (status < 400) response = { status };
  else {
    const defaultCode = DEFAULT_CODES[status] ?? (status < 500 ? 'BadArgument' : 'ServiceError');
    response = errorResponse(status, code ?? defaultCode, message ?? STATUS_CODES[status] ?? 'Failed');
  }
  if (retryAfter !== undefined) response.headers = { ...response.headers, 'retry-after': String(retryAfter) };
  return response;
}
