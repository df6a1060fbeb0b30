import { setTimeout as sleep } from 'node:timers/promises';
import { probeWrite } from '../../store/marks.js';
import { isOutOfRoom } from '../../store/room.js';
import type { Dependencies } from './dependencies.js';
import type { Problems } from './problems.js';

const PROBLEM = { kind: 'disk_full', side: 'store', name: 'store' } as const;
const ADVICE =
  "Free space on the store's disk, or enlarge it. What is stored is kept, and the relay goes on by itself.";
/** Commits that work, in a row, before the disk counts as having room. A small one can fit where others do not. */
const GOOD_PROBES = 3;

/** Raises `disk_full` while commits fail, or files wait, for lack of room. */
export class DiskSpace {
  /** When to forget each waiter, should it never come back: its conversation may be erased, or move to another node. */
  readonly #waiting = new Map<string, number>();
  #probesLeft = 0;

  constructor(
    private readonly services: Pick<Dependencies, 'db' | 'timing'> & { problems: Problems; stopping: AbortController },
  ) {}

  /** Ignores an error that has another cause. A `waiter` keeps the problem raised until `done` is called for it. */
  noteError(error: unknown, waiter?: string): void {
    if (!isOutOfRoom(error)) return;
    const { problems, timing } = this.services;
    problems.raise({ ...PROBLEM, cause: error.message, advice: ADVICE });
    if (waiter) this.#waiting.set(waiter, performance.now() + 2 * timing.longestRetry + timing.fileDeadline);
    const isProbing = this.#probesLeft > 0;
    this.#probesLeft = GOOD_PROBES;
    if (!isProbing) void this.#clearOnceThereIsRoom();
  }

  done(waiter: string): void {
    this.#waiting.delete(waiter);
  }

  async #clearOnceThereIsRoom(): Promise<void> {
    const { db, timing, problems, stopping } = this.services;
    while (this.#probesLeft > 0) {
      await sleep(timing.sweep, undefined, { ref: false });
      if (stopping.signal.aborted) return;
      for (const [waiter, until] of this.#waiting) if (until < performance.now()) this.#waiting.delete(waiter);
      if (this.#waiting.size > 0) continue;
      await db.write(probeWrite).then(
        () => this.#probesLeft--,
        () => (this.#probesLeft = GOOD_PROBES),
      );
    }
    problems.clear(PROBLEM);
  }
}
