import { vacuumIfRequested } from '../../store/vacuum.js';
import type { Services } from '../runtime/services.js';
import { MINUTE, SECOND } from '../runtime/timing.js';

/** A multiple of the time that a vacuum took, so that many erasures in a row leave time for messages. */
const PAUSE_FACTOR = 10;

/** Rewrites a SQLite store after an erasure. That blocks all other work, so it pauses between runs. */
export class Vacuum {
  #notBefore = 0;
  #toldTooLarge = false;

  constructor(private readonly services: Services) {}

  async runIfRequested(): Promise<void> {
    const { db, log } = this.services;
    const startedAt = performance.now();
    if (startedAt < this.#notBefore) return;
    // If it throws, as on a full disk, it is not tried again at once.
    this.#notBefore = startedAt + MINUTE;
    const outcome = await vacuumIfRequested(db);
    this.#notBefore = outcome
      ? performance.now() + Math.min(PAUSE_FACTOR * (performance.now() - startedAt), 10 * SECOND)
      : 0;
    if (outcome === 'too_large' && !this.#toldTooLarge)
      log.info('the store is too large to rewrite after an erasure; fragments may stay in its free space');
    this.#toldTooLarge = outcome === 'too_large';
  }
}
