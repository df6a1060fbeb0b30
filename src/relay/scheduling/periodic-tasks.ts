import { Subscription, type Observable } from 'rxjs';

/** Recurring background work. A task never overlaps itself: a trigger that fires while it runs makes it run again. */
export class PeriodicTasks {
  readonly #subscriptions = new Subscription();
  readonly #running = new Set<Promise<void>>();

  constructor(private readonly reportError: (error: unknown) => void) {}

  on(trigger: Observable<unknown>, task: () => unknown): void {
    let pending = 0;
    const run = async () => {
      while (pending > 0 && !this.#subscriptions.closed) {
        const handled = pending;
        await Promise.resolve().then(task).catch(this.reportError);
        pending -= handled;
      }
    };
    this.#subscriptions.add(trigger.subscribe(() => pending++ === 0 && this.track(run())));
  }

  /** Makes `stop` wait for some work. */
  track(work: Promise<unknown>): void {
    const done: Promise<void> = work.catch(this.reportError).then(() => void this.#running.delete(done));
    this.#running.add(done);
  }

  async stop(): Promise<void> {
    this.#subscriptions.unsubscribe();
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
