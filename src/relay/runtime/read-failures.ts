import { keyOf, type ProblemKey, type Problems } from './problems.js';
import type { Timing } from './timing.js';

/** Reads must fail this often in a row, and for this many heartbeats, so that a short outage raises nothing. */
const MIN_FAILURES = 3;
const MIN_HEARTBEATS = 20;

const ADVICE =
  'Replies wait at Direct Line, which keeps them for less than a day. If the bot is failing too, fix that. ' +
  'Otherwise end the conversation with POST /api/v1/conversations/{id}/end, so that the customer gets a new one.';

export interface ThreadRead {
  bot: string;
  conversationId: number;
  /** False once the thread has ended, or the conversation has left this node. */
  isOpen(): boolean;
}

interface Failing {
  read: ThreadRead;
  failures: number;
  since: number;
  cause: string;
}

/**
 * Raises `conversation_unreadable` for as long as the reads of a conversation's open thread keep failing. An ended
 * thread does not count, or ending it would not end the problem.
 */
export class ReadFailures {
  readonly #failing = new Map<number, Failing>();

  constructor(
    private readonly problems: Problems,
    private readonly timing: Timing,
  ) {}

  failed(read: ThreadRead, cause: string): void {
    if (!read.isOpen()) return;
    const { failures = 0, since = performance.now() } = this.#failing.get(read.conversationId) ?? {};
    this.#failing.set(read.conversationId, { read, failures: failures + 1, since, cause });
  }

  succeeded(read: ThreadRead): void {
    const mayBeRaised = this.#failing.has(read.conversationId) || this.problems.namedElsewhere.size > 0;
    if (mayBeRaised && read.isOpen()) this.#forget(read);
  }

  check(): void {
    const { problems, timing } = this;
    for (const { read, failures, since, cause } of this.#failing.values()) {
      const problem = problemOf(read);
      const hasLasted = failures >= MIN_FAILURES && performance.now() - since > MIN_HEARTBEATS * timing.heartbeat;
      if (!read.isOpen()) this.#forget(read);
      else if (hasLasted || problems.namedElsewhere.has(keyOf(problem)))
        problems.raise({ ...problem, cause, advice: ADVICE });
    }
  }

  #forget(read: ThreadRead): void {
    this.#failing.delete(read.conversationId);
    this.problems.clear(problemOf(read));
  }
}

const problemOf = ({ bot, conversationId }: ThreadRead): ProblemKey => ({
  kind: 'conversation_unreadable',
  side: 'directline',
  name: bot,
  subject: String(conversationId),
});
