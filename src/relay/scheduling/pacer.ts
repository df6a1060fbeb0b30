import { MAX_PASSES, outranks, Waiters, type Limiter, type Priority, type Release, type Waiter } from './waiters.js';

/** At a high rate, or with a slow store, one request covers as many turns as fit in this time, or in its own. */
const MIN_SPAN_MS = 10;
const MAX_SPAN_MS = 100;
/** Timers and requests are a little late, which would otherwise lower the rate. */
const CATCH_UP_MS = 50;
const RETRY_MS = 500;

export interface TurnRequest {
  /** For how long the next request must then wait. */
  spanMs: number;
  /** Whether a turn in the future will do. Otherwise it is granted only if it is free now. */
  ahead: boolean;
  /** A turn that has been free for less than this counts from when it became free. */
  catchUpMs: number;
}

/** The wait until the turn, if it is granted, and otherwise until it is worth asking again. */
export interface Turn {
  granted: boolean;
  waitMs: number;
}

/**
 * Grants another limiter's slots at an even rate, which other nodes may share. It holds one turn at a time, and
 * chooses the waiter only when that turn has come. Only `high` reserves a future turn, so on any node it waits for
 * the present one alone, however many others are queued.
 */
export class Pacer implements Limiter {
  readonly #waiters = new Waiters();
  #running = false;
  /** Ends the present wait if a waiter of this priority need not sit it out. */
  #onAdded: ((priority: Priority) => void) | undefined;

  constructor(
    private readonly slots: Limiter,
    private readonly spacingMs: number,
    private readonly requestTurn: (request: TurnRequest) => Promise<Turn>,
    private readonly reportError: (error: unknown) => void,
  ) {}

  add(waiter: Waiter, priority: Priority): void {
    this.#waiters.add(waiter, priority);
    if (this.#running) this.#onAdded?.(priority);
    else void this.#run();
  }

  async #run(): Promise<void> {
    this.#running = true;
    let [refusals, requestMs, catchUpMs] = [0, 0, 0];
    while (this.#waiters.highest) {
      const fitting = Math.ceil(Math.min(Math.max(requestMs, MIN_SPAN_MS), MAX_SPAN_MS) / this.spacingMs);
      const count = Math.min(fitting, this.#waiters.size);
      // Other nodes may take every turn before it is free.
      const ahead = this.#hasHigh() || refusals >= MAX_PASSES;
      const askedAt = performance.now();
      const turn = await this.requestTurn({ spanMs: count * this.spacingMs, ahead, catchUpMs }).catch(this.reportError);
      requestMs = performance.now() - askedAt;
      catchUpMs = CATCH_UP_MS;
      if (!turn) {
        await this.#sleep(RETRY_MS);
      } else if (turn.granted) {
        refusals = 0;
        await this.#sleep(turn.waitMs);
        for (let left = count; left > 0; left--) await this.#grantSlot();
      } else if (!this.#hasHigh()) {
        refusals++;
        await this.#sleep(turn.waitMs, 'high');
      }
    }
    this.#running = false;
  }

  #hasHigh(): boolean {
    return this.#waiters.highest === 'high';
  }

  async #sleep(ms: number, endedBy?: Priority): Promise<void> {
    if (ms <= 0) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, Math.ceil(ms)).unref();
      this.#onAdded = (priority) => {
        if (priority !== endedBy) return;
        clearTimeout(timer);
        resolve();
      };
    });
    this.#onAdded = undefined;
  }

  /** Waits for a slot at the highest priority that waits here, also if that rises meanwhile. */
  #grantSlot(): Promise<void> {
    return new Promise((resolve) => {
      let asked = this.#waiters.highest;
      if (!asked) {
        resolve();
        return;
      }
      const request = {
        obsolete: false,
        acquired: (release: Release) => {
          request.obsolete = true;
          this.#onAdded = undefined;
          const { next } = this.#waiters;
          if (next) this.#waiters.take(next)?.acquired(release);
          else release();
          resolve();
        },
      };
      this.#onAdded = (priority) => {
        if (asked && outranks(priority, asked)) this.slots.add(request, (asked = priority));
      };
      this.slots.add(request, asked);
    });
  }
}
