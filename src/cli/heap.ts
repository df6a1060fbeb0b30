import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** Up to this size the heap may grow freely, and beyond it only by the minimum percentage. */
const SOFT_LIMIT_BYTES = 120_000_000;
const MIN_GROWTH_PERCENT = 15;
const CHECK_EVERY_MS = 200;

/** How far the heap may grow after a full collection, before the next. */
function growthPercent(heapBytes: number): number {
  return Math.max(MIN_GROWTH_PERCENT, Math.round(100 * (SOFT_LIMIT_BYTES / heapBytes - 1)));
}

/**
 * On a large machine V8 lets a busy heap grow to four times its live data, which doubles memory use under a backlog.
 * This spends some CPU to prevent that, unless Node was started with a heap option of its own.
 */
export function keepHeapSmall(nodeOptions: string): void {
  if (/--max.(old.space|heap).size|--heap.growing.percent/.test(nodeOptions)) return;
  setInterval(() => {
    setFlagsFromString(`--heap-growing-percent=${growthPercent(getHeapStatistics().used_heap_size)}`);
  }, CHECK_EVERY_MS).unref();
}
