import { asRetryable, type CallFailure } from '../../directline/errors.js';
import type { OwnedConversation } from '../conversation/owned.js';
import type { Services } from '../runtime/services.js';
import { retryDelay } from '../runtime/timing.js';

interface Failing {
  failures: number;
  since: number;
  at: number;
}

/** The back-off of one kind of call, for each thread. It is kept apart so as not to delay the open thread's reads. */
export class Retries {
  readonly #failing = new WeakMap<OwnedConversation, Map<string, Failing>>();

  constructor(
    private readonly services: Services,
    private readonly logMessage: string,
  ) {}

  /** The earliest time for the next call. */
  at(owned: OwnedConversation, threadId: string): number {
    const failing = this.#failing.get(owned)?.get(threadId);
    // The clock may have been set back since.
    return failing && failing.since <= Date.now() ? failing.at : 0;
  }

  failed(owned: OwnedConversation, threadId: string, failure: CallFailure): void {
    const { log, timing } = this.services;
    const threads = this.#failing.get(owned) ?? new Map<string, Failing>();
    this.#failing.set(owned, threads);
    const failures = (threads.get(threadId)?.failures ?? 0) + 1;
    const since = Date.now();
    threads.set(threadId, { failures, since, at: since + retryDelay(asRetryable(failure), failures, timing) });
    log[failures === 1 ? 'warn' : 'debug']({ conversationId: owned.id, cause: failure.cause }, this.logMessage);
  }

  succeeded(owned: OwnedConversation, threadId: string): void {
    this.#failing.get(owned)?.delete(threadId);
  }
}
