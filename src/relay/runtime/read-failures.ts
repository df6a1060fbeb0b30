import type { ProblemKey, Problems } from './problems.js';

/** With the usual back-off, these take about half a minute. */
const FAILURES_IN_A_ROW = 7;

const ADVICE =
  'Replies wait at Direct Line, which keeps them for a day. If the bot is failing too, fix that. ' +
  'Otherwise end the conversation through the API, so that the customer gets a new one.';

export interface ThreadRead {
  bot: string;
  conversationId: number;
  threadId: string;
  /** False once the thread is closed, or the conversation has left this node. */
  isWanted(): boolean;
}

/** Raises `conversation_unreadable` for as long as the reads of one of a conversation's threads keep failing. */
export class ReadFailures {
  readonly #threads = new Map<string, { read: ThreadRead; failures: number }>();

  constructor(private readonly problems: Problems) {}

  failed(read: ThreadRead, cause: string): void {
    const failures = (this.#threads.get(threadOf(read))?.failures ?? 0) + 1;
    this.#threads.set(threadOf(read), { read, failures });
    if (failures >= FAILURES_IN_A_ROW) this.problems.raise({ ...problemOf(read), cause, advice: ADVICE });
  }

  succeeded(read: ThreadRead): void {
    if (this.#threads.delete(threadOf(read))) this.problems.clear(problemOf(read));
  }

  forgetUnwanted(): void {
    for (const { read } of this.#threads.values()) if (!read.isWanted()) this.succeeded(read);
  }
}

const threadOf = ({ conversationId, threadId }: ThreadRead) => `${conversationId} ${threadId}`;

const problemOf = ({ bot, conversationId }: ThreadRead): ProblemKey => ({
  kind: 'conversation_unreadable',
  side: 'directline',
  name: bot,
  subject: String(conversationId),
});
