/** Gives a place back. Calling it again does nothing. */
export type Leave = () => void;

export interface Task {
  /** Called when there is a place. It must call `leave` in the end. */
  enter(leave: Leave): void;
}

/** Bounds the calls in flight of one kind. Tasks get their places in the order in which they came. */
export class Pool {
  #waiting: Task[] = [];
  #next = 0;
  #free: number;
  #paused = false;
  #admitting = false;

  constructor(places: number) {
    this.#free = places;
  }

  add(task: Task): void {
    this.#waiting.push(task);
    this.#admit();
  }

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.add({ enter: (leave) => void work().then(resolve, reject).finally(leave) });
    });
  }

  /** For when the other side is out of reach altogether, and each waiting task would only find that out again. */
  pause(ms: number): void {
    if (this.#paused) return;
    this.#paused = true;
    setTimeout(() => {
      this.#paused = false;
      this.#admit();
    }, ms).unref();
  }

  #admit(): void {
    if (this.#admitting) return;
    this.#admitting = true;
    while (this.#free > 0 && !this.#paused && this.#next < this.#waiting.length) {
      let left = false;
      this.#free--;
      this.#waiting[this.#next++]?.enter(() => {
        if (left) return;
        left = true;
        this.#free++;
        this.#admit();
      });
    }
    // `shift` is slow on a long array, so the front is dropped in bulk.
    if (this.#next * 2 >= this.#waiting.length) {
      this.#waiting = this.#waiting.slice(this.#next);
      this.#next = 0;
    }
    this.#admitting = false;
  }
}
