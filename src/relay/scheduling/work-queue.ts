import type { Appointment, Schedule } from './scheduler.js';
import type { Leave, Pool, Task } from './semaphore.js';

export const NOW = 0;

/** When a step wants to run again: a time, `NOW`, or nothing if it has no work until it is woken. */
export type Next = number | undefined;

export interface Worker<Subject> {
  poolFor(subject: Subject): Pool;
  /** Does one piece of work. It may give up its place early, ahead of a long wait. */
  step(subject: Subject, leave: Leave): Promise<Next>;
}

/**
 * Runs one kind of step for many conversations: one at a time for each, and within the bound of a pool.
 * Between its steps a conversation holds no place, only an entry in the schedule.
 */
export class Lane<Subject> {
  readonly #visits = new Map<Subject, Visit<Subject>>();
  readonly #running = new Map<Subject, { wanted: number; done?: Promise<void> }>();
  #stopped = false;

  constructor(
    private readonly schedule: Schedule,
    private readonly worker: Worker<Subject>,
    private readonly recover: (subject: Subject, error: unknown) => Next,
  ) {}

  /** Asks for a step no later than `at`. */
  wake(subject: Subject, at = NOW): void {
    if (this.#stopped) return;
    const running = this.#running.get(subject);
    if (running) {
      running.wanted = Math.min(running.wanted, at);
      return;
    }
    const planned = this.#visits.get(subject);
    // One that waits for a place stays where it is, unless it now belongs in another pool.
    if (planned && (planned.pool ? planned.pool === this.worker.poolFor(subject) : planned.at <= at)) return;

    const visit = new Visit(this, subject, planned?.pool ? NOW : at);
    this.#visits.set(subject, visit);
    if (visit.at > Date.now()) this.schedule.add(visit);
    else visit.begin();
  }

  isRunning(subject: Subject): boolean {
    return this.#running.has(subject);
  }

  forget(subject: Subject): void {
    this.#visits.delete(subject);
  }

  /** Begins no more steps, and resolves when those under way have ended. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#visits.clear();
    for (const { done } of [...this.#running.values()]) await done;
  }

  /** @internal */
  queue(visit: Visit<Subject>): void {
    if (this.#visits.get(visit.subject) !== visit) return;
    visit.pool = this.worker.poolFor(visit.subject);
    visit.pool.add(visit);
  }

  /** @internal */
  run(visit: Visit<Subject>, leave: Leave): void {
    const { subject } = visit;
    if (this.#visits.get(subject) !== visit) {
      leave();
      return;
    }
    this.#visits.delete(subject);
    const running: { wanted: number; done?: Promise<void> } = { wanted: Infinity };
    this.#running.set(subject, running);
    running.done = this.worker
      .step(subject, leave)
      .catch((error: unknown) => {
        running.wanted = Infinity;
        return this.recover(subject, error);
      })
      .then((next) => {
        this.#running.delete(subject);
        const at = Math.min(next ?? Infinity, running.wanted);
        if (at < Infinity) this.wake(subject, at);
        leave();
      });
  }
}

/** A planned step: first an appointment, then a task. It lapses when its lane plans another in its stead. */
class Visit<Subject> implements Appointment, Task {
  pool: Pool | undefined;

  constructor(
    private readonly lane: Lane<Subject>,
    readonly subject: Subject,
    readonly at: number,
  ) {}

  begin(): void {
    this.lane.queue(this);
  }

  enter(leave: Leave): void {
    this.lane.run(this, leave);
  }
}
