import { Waiters, type Limiter, type Priority, type Waiter } from './waiters.js';

export type { Release } from './waiters.js';

/** This share of the slots is kept for `high`, which then need not wait for a slow call of a lower priority to end. */
const RESERVED_SHARE = 1 / 8;
/** Calls that start together end together, and all else waits while they are handled. */
const MAX_LOWER_PER_TICK = 8;

/** Limits the calls in flight of one kind. Waiters get their slots by priority. */
export class Semaphore implements Limiter {
  readonly #waiters = new Waiters();
  #free: number;
  /** The slots that priorities below `high` may still take: in all, and in this turn of the event loop. */
  #freeForLower: number;
  #lowerThisTick = 0;
  #paused = false;
  #granting = false;

  constructor(slots: number) {
    this.#free = slots;
    this.#freeForLower = slots - Math.floor(slots * RESERVED_SHARE);
  }

  get highestWaiting(): Priority | undefined {
    return this.#waiters.highest;
  }

  add(waiter: Waiter, priority: Priority): void {
    this.#waiters.add(waiter, priority);
    this.#grantSlots();
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.add({ acquired: (release) => void work().then(resolve, reject).finally(release) }, 'high');
    });
  }

  /** Grants no slots for a while. For when a service is unreachable, and every waiter would fail in the same way. */
  pause(ms: number): void {
    if (this.#paused) return;
    this.#paused = true;
    setTimeout(() => {
      this.#paused = false;
      this.#grantSlots();
    }, ms).unref();
  }

  #grantSlots(): void {
    if (this.#granting) return;
    this.#granting = true;
    while (this.#free > 0 && !this.#paused) {
      const admitsLower = this.#freeForLower > 0 && this.#lowerThisTick < MAX_LOWER_PER_TICK;
      const priority = admitsLower ? this.#waiters.next : this.#waiters.highest;
      if (!priority || (priority !== 'high' && !admitsLower)) break;
      this.#grant(priority);
    }
    this.#granting = false;
  }

  #grant(priority: Priority): void {
    const lower = priority === 'high' ? 0 : 1;
    this.#free--;
    this.#freeForLower -= lower;
    if (lower && this.#lowerThisTick++ === 0) {
      setImmediate(() => {
        this.#lowerThisTick = 0;
        this.#grantSlots();
      });
    }
    let released = false;
    this.#waiters.take(priority)?.acquired(() => {
      if (released) return;
      released = true;
      this.#free++;
      this.#freeForLower += lower;
      this.#grantSlots();
    });
  }
}
