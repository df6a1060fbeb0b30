import TinyQueue from 'tinyqueue';

/** A longer delay overflows `setTimeout`. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export interface Appointment {
  readonly at: number;
  begin(): void;
}

/** Any number of appointments on one timer. There is no cancelling: one that has lapsed does nothing when begun. */
export class Schedule {
  readonly #queue = new TinyQueue<Appointment>([], (a, b) => a.at - b.at);
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Infinity;

  add(appointment: Appointment): void {
    this.#queue.push(appointment);
    this.#arm();
  }

  /** Drops every appointment, now and later. */
  stop(): void {
    clearTimeout(this.#timer);
    this.#timerAt = -Infinity;
  }

  #arm(): void {
    const at = this.#queue.peek()?.at ?? Infinity;
    if (at >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = at;
    this.#timer = setTimeout(() => this.#fire(), Math.min(Math.max(at - Date.now(), 0), LONGEST_TIMER_MS));
  }

  #fire(): void {
    const now = Date.now();
    while ((this.#queue.peek()?.at ?? Infinity) <= now) this.#queue.pop()?.begin();
    this.#timerAt = Infinity;
    this.#arm();
  }
}
