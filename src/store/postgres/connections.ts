import type pg from 'pg';
import { PostgresError } from './errors.js';

export const POOL_SIZE = 9;
export const CONNECT_TIMEOUT_MS = 5000;
/** What is left of the pool is always free for webhooks. */
const MAX_FOR_OTHERS = 7;
/** Of those, what is left is always free for posts, reads and sends. */
const MAX_FOR_BACKGROUND = 5;
/** While others wait, webhooks get this many connections in a row. Replies must go on under a flood of webhooks. */
const MAX_PASSES = 3;

/** `owner` is a node's work on its own conversations. `background` is the operator API and periodic tasks. */
type Purpose = 'webhook' | 'owner' | 'background';

export interface Borrowed {
  client: pg.PoolClient;
  release: (broken: boolean) => void;
}

export type Connect = () => Promise<Borrowed>;

export async function connectTo(pool: pg.Pool): Promise<Borrowed> {
  const client = await pool.connect().catch((error: unknown) => {
    throw new PostgresError(error);
  });
  return { client, release: (broken) => client.release(broken) };
}

/** Shares out a pool, whose own queue is first come, first served. */
export class Connections {
  /** A set keeps its order, and lets a waiter that has timed out leave. */
  readonly #waiting = {
    webhook: new Set<() => void>(),
    owner: new Set<() => void>(),
    background: new Set<() => void>(),
  };
  readonly #inUse = { webhook: 0, owner: 0, background: 0 };
  #passes = 0;
  #lastOther: Purpose = 'background';

  constructor(private readonly pool: pg.Pool) {}

  for(purpose: Purpose): Connect {
    return async () => {
      await this.#waitForTurn(purpose);
      const free = () => {
        this.#inUse[purpose]--;
        this.#admit();
      };
      try {
        const { client, release } = await connectTo(this.pool);
        return {
          client,
          release: (broken) => {
            release(broken);
            free();
          },
        };
      } catch (error) {
        free();
        throw error;
      }
    };
  }

  #waitForTurn(purpose: Purpose): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiting = this.#waiting[purpose];
      const admit = () => {
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(() => {
        waiting.delete(admit);
        reject(new PostgresError(new Error(`no connection was free within ${CONNECT_TIMEOUT_MS / 1000} s`)));
      }, CONNECT_TIMEOUT_MS);
      waiting.add(admit);
      this.#admit();
    });
  }

  #admit(): void {
    for (let purpose = this.#takeTurn(); purpose; purpose = this.#takeTurn()) {
      const [admit] = this.#waiting[purpose];
      if (!admit) return;
      this.#waiting[purpose].delete(admit);
      this.#inUse[purpose]++;
      admit();
    }
  }

  #takeTurn(): Purpose | undefined {
    const { webhook, owner, background } = this.#inUse;
    if (webhook + owner + background === POOL_SIZE) return undefined;
    const other = owner + background < MAX_FOR_OTHERS ? this.#nextOther() : undefined;
    if (this.#waiting.webhook.size > 0 && (!other || this.#passes++ < MAX_PASSES)) return 'webhook';
    this.#passes = 0;
    this.#lastOther = other ?? this.#lastOther;
    return other;
  }

  /** When both wait, they take turns. */
  #nextOther(): Purpose | undefined {
    const ownerWaits = this.#waiting.owner.size > 0;
    const backgroundWaits = this.#waiting.background.size > 0 && this.#inUse.background < MAX_FOR_BACKGROUND;
    if (backgroundWaits && (!ownerWaits || this.#lastOther === 'owner')) return 'background';
    return ownerWaits ? 'owner' : undefined;
  }
}
