import { toMonotonic } from './clock.js';
import type { ScheduledTask, Scheduler } from './scheduler.js';
import { outranks, type Limiter, type Priority, type Release, type Waiter } from './waiters.js';

export const NOW = 0;

/** When to run the next step: a time, `NOW`, or undefined if there is no work until `wake` is called. */
export type NextRun = number | undefined;

export interface Worker<Item> {
  semaphoreFor(item: Item): Limiter;
  /** Asked when a step is due, and again at each `wake` while it waits for a slot. The default is `high`. */
  priorityOf?(item: Item): Priority;
  /** Does one piece of work. It may release its slot early, before a long wait. */
  step(item: Item, releaseSlot: Release): Promise<NextRun>;
}

interface RunningStep {
  /** The earliest time that `wake` asked for while the step ran, on the monotonic clock. */
  wakeAt: number;
  done?: Promise<void>;
}

/**
 * Runs a worker's steps for many items (conversations): one step at a time for each, and no more at once than a
 * semaphore allows. Between its steps an item holds no slot and no timer, only an entry in the scheduler.
 */
export class WorkQueue<Item> {
  readonly #pending = new Map<Item, PendingStep<Item>>();
  readonly #running = new Map<Item, RunningStep>();
  #stopped = false;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly worker: Worker<Item>,
    private readonly onError: (item: Item, error: unknown) => NextRun,
  ) {}

  /** Asks for a step no later than `at`. The wait until then stays the same if the clock is set meanwhile. */
  wake(item: Item, at = NOW): void {
    this.#wake(item, monotonic(at));
  }

  #wake(item: Item, at: number): void {
    if (this.#stopped) return;
    const running = this.#running.get(item);
    if (running) {
      running.wakeAt = Math.min(running.wakeAt, at);
      return;
    }
    const pending = this.#pending.get(item);
    // A step that waits for a slot keeps its position, unless the item now needs another semaphore or has risen.
    if (pending && (pending.semaphore ? this.#isWellPlaced(pending) : pending.at <= at)) return;

    const step = new PendingStep(this, item, pending?.semaphore ? NOW : at);
    this.#pending.set(item, step);
    if (step.at > NOW) this.scheduler.add(step);
    else step.due();
  }

  #isWellPlaced({ item, semaphore, priority }: PendingStep<Item>): boolean {
    return semaphore === this.worker.semaphoreFor(item) && !outranks(this.#priorityOf(item), priority);
  }

  #priorityOf(item: Item): Priority {
    return this.worker.priorityOf?.(item) ?? 'high';
  }

  isRunning(item: Item): boolean {
    return this.#running.has(item);
  }

  cancel(item: Item): void {
    this.#pending.delete(item);
  }

  /** Starts no more steps, and resolves when the running ones have ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#pending.clear();
    for (const { done } of [...this.#running.values()]) await done;
  }

  /** @internal */
  waitForSlot(step: PendingStep<Item>): void {
    if (this.#pending.get(step.item) !== step) return;
    step.semaphore = this.worker.semaphoreFor(step.item);
    step.priority = this.#priorityOf(step.item);
    step.semaphore.add(step, step.priority);
  }

  /** @internal A replaced step still holds the item's position, if the item has come back to wait as it did. */
  isWanted({ item, semaphore, priority }: PendingStep<Item>): boolean {
    const pending = this.#pending.get(item);
    return pending !== undefined && pending.semaphore === semaphore && pending.priority === priority;
  }

  /** @internal */
  run(item: Item, releaseSlot: Release): void {
    this.#pending.delete(item);
    const running: RunningStep = { wakeAt: Infinity };
    this.#running.set(item, running);
    running.done = this.worker
      .step(item, releaseSlot)
      .catch((error: unknown) => {
        running.wakeAt = Infinity;
        return this.onError(item, error);
      })
      .then((next) => {
        this.#running.delete(item);
        const at = Math.min(monotonic(next ?? Infinity), running.wakeAt);
        if (at < Infinity) this.#wake(item, at);
        releaseSlot();
      });
  }
}

const monotonic = (at: number) => (at > Date.now() ? toMonotonic(at) : NOW);

/** Waits for its time in the scheduler, then for a slot. */
class PendingStep<Item> implements ScheduledTask, Waiter {
  semaphore: Limiter | undefined;
  priority: Priority = 'high';

  constructor(
    private readonly queue: WorkQueue<Item>,
    readonly item: Item,
    readonly at: number,
  ) {}

  get obsolete(): boolean {
    return !this.queue.isWanted(this);
  }

  due(): void {
    this.queue.waitForSlot(this);
  }

  acquired(release: Release): void {
    this.queue.run(this.item, release);
  }
}
