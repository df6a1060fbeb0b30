import { setTimeout as sleep } from 'node:timers/promises';
import type { DownloadOutcome } from '../../../adapters/contract.js';
import type { Semaphore } from '../scheduling/semaphore.js';
import { backOff, type Timing } from './timing.js';

/** For each bot and each channel. A download may hold a whole file in memory. */
export const MAX_CONCURRENT_DOWNLOADS = 16;
const MIN_TRIES = 3;

export type Download = Exclude<DownloadOutcome, { kind: 'retry' }>;

/**
 * Tries a download until it works or its time is up: a webhook often names a file before it is ready. The time
 * counts from that webhook (`announcedAt`), so that the waits for an album of missing photos do not add up.
 */
export async function downloadWithRetries(
  { timing, stopping }: { timing: Timing; stopping: AbortController },
  semaphore: Semaphore,
  attempt: () => Promise<DownloadOutcome>,
  announcedAt = Date.now(),
): Promise<Download> {
  const { signal } = stopping;
  let deadline: number | undefined;
  for (let failures = 1; ; failures++) {
    const outcome = await semaphore.run(async () => {
      signal.throwIfAborted();
      // Time spent waiting for a slot does not count.
      deadline ??= Date.now() + timing.fileDeadline;
      return withTimeout(deadline - Date.now(), signal, attempt());
    });
    if (outcome.kind !== 'retry') return outcome;
    const wait = backOff(failures, timing.firstRetry, timing.fileDeadline / 8);
    const giveUpAt = failures < MIN_TRIES ? (deadline ?? 0) : announcedAt + timing.fileDeadline;
    if (Date.now() + wait >= giveUpAt) return { kind: 'unavailable', cause: outcome.cause };
    await sleep(wait, undefined, { signal });
  }
}

async function withTimeout(
  ms: number,
  signal: AbortSignal,
  download: Promise<DownloadOutcome>,
): Promise<DownloadOutcome> {
  const finished = new AbortController();
  const timedOut: DownloadOutcome = { kind: 'retry', cause: 'the download took too long' };
  try {
    return await Promise.race([download, sleep(ms, timedOut, { signal: AbortSignal.any([signal, finished.signal]) })]);
  } finally {
    finished.abort();
  }
}
