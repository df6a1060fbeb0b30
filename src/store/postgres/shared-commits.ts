import type { Transaction } from '../sql.js';
import type { Connect } from './connections.js';
import { isCausedByOneWrite } from './errors.js';
import { Session } from './session.js';

/** Few, so that under load writes gather while they wait, and the rest of the pool is left to webhooks. */
const MAX_TRANSACTIONS = 2;
const MAX_WRITES_PER_COMMIT = 64;
/** How long one locked conversation can delay those that share its transaction. */
const LOCK_TIMEOUT_MS = 250;
/** Enough to get past a write that waits for a lock, and too few to fill the pool. */
const CONCURRENT_RETRIES = 4;

type Work<Result> = (tx: Transaction) => Promise<Result>;

interface Write {
  conversationId: number;
  work: Work<unknown>;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

/** Runs writes to different conversations side by side in one transaction, so that they share its round trips too. */
export class SharedCommits {
  #pending: Write[] = [];
  /** A row lock does not keep two writes of one transaction apart, so a conversation has at most one under way. */
  readonly #busy = new Set<number>();
  #transactions = 0;

  constructor(
    private readonly connect: Connect,
    private readonly writeAlone: (work: Work<unknown>) => Promise<unknown>,
  ) {}

  write<Result>(work: Work<Result>, conversationId: number): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#pending.push({ conversationId, work, resolve: resolve as Write['resolve'], reject });
      this.#beginIfFree();
    });
  }

  #beginIfFree(): void {
    if (
      this.#transactions === MAX_TRANSACTIONS ||
      this.#pending.every(({ conversationId }) => this.#busy.has(conversationId))
    )
      return;
    this.#transactions++;
    setImmediate(() => {
      void this.#commit(this.#takeWrites()).then(() => {
        this.#transactions--;
        this.#beginIfFree();
      });
    });
  }

  #takeWrites(): Write[] {
    const taken: Write[] = [];
    for (const write of this.#pending.splice(0)) {
      const mustWait = taken.length === MAX_WRITES_PER_COMMIT || this.#busy.has(write.conversationId);
      (mustWait ? this.#pending : taken).push(write);
      if (!mustWait) this.#busy.add(write.conversationId);
    }
    return taken;
  }

  async #commit(writes: Write[]): Promise<void> {
    if (writes.length === 0) return;
    try {
      const results = await Session.borrow(this.connect, (session) =>
        session.transaction(LOCK_TIMEOUT_MS, (tx) => allOrFirstError(writes.map(async ({ work }) => work(tx)))),
      );
      writes.forEach((write, index) => this.#finish(write).resolve(results[index]));
    } catch (error) {
      if (!isCausedByOneWrite(error)) for (const write of writes) this.#finish(write).reject(error);
      else for (let count = 0; count < CONCURRENT_RETRIES; count++) void this.#retryAlone(writes);
    }
  }

  async #retryAlone(writes: Write[]): Promise<void> {
    for (let write = writes.shift(); write; write = writes.shift()) {
      await this.writeAlone(write.work).then(write.resolve, write.reject);
      this.#finish(write);
      this.#beginIfFree();
    }
  }

  #finish(write: Write): Write {
    this.#busy.delete(write.conversationId);
    return write;
  }
}

/** Unlike `Promise.all`, it lets the rest end first, so that no work is still running when it is run again. */
async function allOrFirstError(works: Promise<unknown>[]): Promise<unknown[]> {
  await Promise.allSettled(works);
  return Promise.all(works);
}
