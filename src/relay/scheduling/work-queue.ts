import type { ScheduledTask, Scheduler } from './scheduler.js';
import type { Release, Semaphore, Waiter } from './semaphore.js';

export const NOW = 0;

/** When to run the next step: a time, `NOW`, or undefined if there is no work until `wake` is called. */
export type NextRun = number | undefined;

export interface Worker<Item> {
  semaphoreFor(item: Item): Semaphore;
  /** Does one piece of work. It may release its slot early, before a long wait. */
  step(item: Item, releaseSlot: Release): Promise<NextRun>;
}

interface RunningStep {
  /** The earliest time that `wake` asked for while the step ran. */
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

  /** Asks for a step no later than `at`. */
  wake(item: Item, at = NOW): void {
    if (this.#stopped) return;
    const running = this.#running.get(item);
    if (running) {
      running.wakeAt = Math.min(running.wakeAt, at);
      return;
    }
    const pending = this.#pending.get(item);
    // A step that waits for a slot keeps its position, unless the item now needs another semaphore.
    if (pending && (pending.semaphore ? pending.semaphore === this.worker.semaphoreFor(item) : pending.at <= at))
      return;

    const step = new PendingStep(this, item, pending?.semaphore ? NOW : at);
    this.#pending.set(item, step);
    if (step.at > Date.now()) this.scheduler.add(step);
    else step.due();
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
    step.semaphore.add(step);
  }

  /** @internal */
  run(step: PendingStep<Item>, releaseSlot: Release): void {
    const { item } = step;
    if (this.#pending.get(item) !== step) {
      releaseSlot();
      return;
    }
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
        const at = Math.min(next ?? Infinity, running.wakeAt);
        if (at < Infinity) this.wake(item, at);
        releaseSlot();
      });
  }
}

/** Waits for its time in the scheduler, then for a slot. It does nothing once replaced or cancelled. */
class PendingStep<Item> implements ScheduledTask, Waiter {
  semaphore: Semaphore | undefined;

  constructor(
    private readonly queue: WorkQueue<Item>,
    readonly item: Item,
    readonly at: number,
  ) {}

  due(): void {
    this.queue.waitForSlot(this);
  }

  acquired(release: Release): void {
    this.queue.run(this, release);
  }
}
