import TinyQueue from 'tinyqueue';

/** A longer delay overflows `setTimeout`. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface ScheduledTask {
  /** A reading of `performance.now()`. */
  readonly at: number;
  due(): void;
}

/** Runs any number of tasks on one timer. A task cannot be cancelled, so an obsolete one must do nothing when due. */
export class Scheduler {
  readonly #queue = new TinyQueue<ScheduledTask>([], (a, b) => a.at - b.at);
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Infinity;

  add(task: ScheduledTask): void {
    this.#queue.push(task);
    this.#setTimer();
  }

  /** Runs no more tasks, also none that is added later. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#timerAt = -Infinity;
  }

  #setTimer(): void {
    const at = this.#queue.peek()?.at ?? Infinity;
    if (at >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = at;
    this.#timer = setTimeout(() => this.#runDue(), Math.min(Math.max(at - performance.now(), 0), LONGEST_TIMER_MS));
  }

  #runDue(): void {
    const now = performance.now();
    while ((this.#queue.peek()?.at ?? Infinity) <= now) this.#queue.pop()?.due();
    this.#timerAt = Infinity;
    this.#setTimer();
  }
}
