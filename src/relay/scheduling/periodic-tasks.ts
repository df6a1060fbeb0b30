import { Subscription, type Observable } from 'rxjs';

/** Background work that recurs. A chore never overlaps itself, and a cue that comes meanwhile is not lost. */
export class Chores {
  readonly #cues = new Subscription();
  readonly #running = new Set<Promise<void>>();

  constructor(private readonly reportError: (error: unknown) => void) {}

  on(cues: Observable<unknown>, chore: () => unknown): void {
    let owed = 0;
    const work = async () => {
      while (owed > 0 && !this.#cues.closed) {
        const taken = owed;
        await Promise.resolve().then(chore).catch(this.reportError);
        owed -= taken;
      }
    };
    this.#cues.add(cues.subscribe(() => owed++ === 0 && this.track(work())));
  }

  /** Makes `stop` wait for some work. */
  track(work: Promise<unknown>): void {
    const done: Promise<void> = work.catch(this.reportError).then(() => void this.#running.delete(done));
    this.#running.add(done);
  }

  async stop(): Promise<void> {
    this.#cues.unsubscribe();
    while (this.#running.size > 0) await Promise.all(this.#running);
  }
}
