/** Frees a slot. Calling it again does nothing. */
export type Release = () => void;

export interface Waiter {
  /** Called when a slot is free. It must call `release` in the end. */
  acquired(release: Release): void;
}

/** Limits the calls in flight of one kind. Waiters get their slots first come, first served. */
export class Semaphore {
  #waiting: Waiter[] = [];
  #next = 0;
  #free: number;
  #paused = false;
  #granting = false;

  constructor(slots: number) {
    this.#free = slots;
  }

  add(waiter: Waiter): void {
    this.#waiting.push(waiter);
    this.#grantSlots();
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.add({ acquired: (release) => void work().then(resolve, reject).finally(release) });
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
    while (this.#free > 0 && !this.#paused && this.#next < this.#waiting.length) {
      let released = false;
      this.#free--;
      this.#waiting[this.#next++]?.acquired(() => {
        if (released) return;
        released = true;
        this.#free++;
        this.#grantSlots();
      });
    }
    // `shift` is slow on a long array, so the front is dropped in bulk.
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
    this.#granting = false;
  }
}
