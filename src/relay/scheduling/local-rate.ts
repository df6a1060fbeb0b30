import type { Turn, TurnRequest } from './pacer.js';

/** The turns of a rate that no other process shares, on the monotonic clock. */
export function localRate(): (request: TurnRequest) => Promise<Turn> {
  let freeAt = -Infinity;
  return ({ spanMs, ahead, catchUpMs }) => {
    const now = performance.now();
    const waitMs = Math.max(0, freeAt - now);
    const granted = ahead || waitMs === 0;
    if (granted) freeAt = (freeAt < now - catchUpMs ? now : freeAt) + spanMs;
    return Promise.resolve({ granted, waitMs });
  };
}
