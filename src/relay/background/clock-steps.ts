import { advanceJobs } from '../../store/jobs.js';
import type { Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';
import { clockOffset } from '../scheduling/clock.js';

const MIN_STEP_MS = 2 * SECOND;

/** Gives a periodic task that logs each step of the wall clock, and keeps one back from delaying the stored jobs. */
export function watchClock({ db, log }: Services): () => Promise<void> {
  let known = clockOffset();
  return async () => {
    const offset = clockOffset();
    const stepMs = known - offset;
    if (stepMs <= -MIN_STEP_MS) await db.write((tx) => advanceJobs(tx, -stepMs));
    if (Math.abs(stepMs) >= MIN_STEP_MS) log.warn({ seconds: Math.round(stepMs / SECOND) }, 'the clock was set');
    known = offset;
  };
}
