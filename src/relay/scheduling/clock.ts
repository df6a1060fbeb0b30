/** The two clocks are read at different precisions, so a smaller difference is no step. */
const STEP_MS = 2;

let offset = 0;

/** The monotonic clock less the wall clock. It changes only when the wall clock is set. */
export function clockOffset(): number {
  const measured = Math.round(performance.now() - Date.now());
  if (Math.abs(measured - offset) > STEP_MS) offset = measured;
  return offset;
}

/**
 * A time of the wall clock as a reading of `performance.now()`, which goes on evenly when the wall clock is set.
 * Equal times give equal readings, so that what is planned together runs together.
 */
export const toMonotonic = (wallTime: number): number => wallTime + clockOffset();

export const toWallTime = (reading: number): number => reading - clockOffset();
