/** `high` is for a customer who is waiting, and `low` for work that nobody waits for. */
export type Priority = 'high' | 'normal' | 'low';

const PRIORITIES: readonly Priority[] = ['high', 'normal', 'low'];

/** A priority with waiters is passed over at most this often in a row, so that nothing starves. */
export const MAX_PASSES = 9;

export const outranks = (a: Priority, b: Priority) => PRIORITIES.indexOf(a) < PRIORITIES.indexOf(b);

/** Frees a slot. Calling it again does nothing. */
export type Release = () => void;

export interface Waiter {
  /** It no longer wants a slot, and is skipped. */
  readonly obsolete?: boolean;
  /** Called when a slot is free. It must call `release` in the end. */
  acquired(release: Release): void;
}

/** Grants slots to waiters. */
export interface Limiter {
  add(waiter: Waiter, priority: Priority): void;
}

/** Waiters by priority, and within one first come, first served. */
export class Waiters {
  readonly #queues = { high: new Fifo(), normal: new Fifo(), low: new Fifo() };

  /** It may count obsolete ones. */
  get size(): number {
    const { high, normal, low } = this.#queues;
    return high.size + normal.size + low.size;
  }

  get highest(): Priority | undefined {
    return PRIORITIES.find((priority) => this.#queues[priority].peek());
  }

  add(waiter: Waiter, priority: Priority): void {
    this.#queues[priority].push(waiter);
  }

  /** The priority whose turn it is. */
  get next(): Priority | undefined {
    const isOverdue = (queue: Fifo) => queue.passes >= MAX_PASSES && queue.peek();
    return PRIORITIES.find((priority) => isOverdue(this.#queues[priority])) ?? this.highest;
  }

  take(priority: Priority): Waiter | undefined {
    for (const other of PRIORITIES) {
      const queue = this.#queues[other];
      if (other === priority || !queue.peek()) queue.passes = 0;
      else if (outranks(priority, other)) queue.passes++;
    }
    return this.#queues[priority].shift();
  }
}

class Fifo {
  /** How often in a row a higher priority has gone ahead. */
  passes = 0;
  #items: Waiter[] = [];
  #first = 0;

  get size(): number {
    return this.#items.length - this.#first;
  }

  push(waiter: Waiter): void {
    this.#items.push(waiter);
  }

  peek(): Waiter | undefined {
    while (this.#items[this.#first]?.obsolete) this.#dropFirst();
    return this.#items[this.#first];
  }

  shift(): Waiter | undefined {
    const waiter = this.peek();
    if (waiter) this.#dropFirst();
    return waiter;
  }

  /** `Array.shift` is slow on a long array, so the front is dropped in bulk. */
  #dropFirst(): void {
    if (++this.#first * 2 < this.#items.length) return;
    this.#items = this.#items.slice(this.#first);
    this.#first = 0;
  }
}
