import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DownloadOutcome, FileStream, Http } from '../../../adapters/contract.js';
import { BrokenStreamError } from '../../../adapters/kit/http.js';
import type { Semaphore } from '../scheduling/semaphore.js';
import type { Dependencies } from './dependencies.js';
import { backOff, MINUTE, SECOND } from './timing.js';

/** For each bot and each channel. */
export const MAX_CONCURRENT_DOWNLOADS = 16;
const MIN_TRIES = 3;
/** For all tries together, however steadily the file arrives. */
const LONGEST_DOWNLOAD = 10 * MINUTE;
const TOO_LONG = 'the download took too long';

export type WholeFile = Extract<DownloadOutcome, { kind: 'file' }>;
type Retry = Extract<DownloadOutcome, { kind: 'retry' }>;
export type NoFile = Exclude<DownloadOutcome, WholeFile | Retry>;

export interface Download<Saved> {
  semaphore: Semaphore;
  maxBytes: number;
  /** Makes one attempt, with this client. */
  request: (http: Http) => Promise<DownloadOutcome | FileStream>;
  /** It must pass on what the stream throws. */
  save: (file: WholeFile | FileStream) => Promise<Saved>;
  /** When a webhook named the file. Retries count from then, so that the waits for an album do not add up. */
  announcedAt?: number;
}

/** Ends the saving of a stream. */
class StreamFailure extends Error {
  constructor(readonly outcome: Retry | { kind: 'too-large' }) {
    super(outcome.kind);
  }
}

/**
 * Tries a download until it works or `fileDeadline` is up: a webhook often names a file before it is ready. Time in
 * which the file arrives does not count.
 */
export async function downloadWithRetries<Saved extends { kind: 'stored' | 'postponed' }>(
  { timing, stopping, http }: Pick<Dependencies, 'timing' | 'http'> & { stopping: AbortController },
  download: Download<Saved>,
): Promise<Saved | NoFile> {
  const { semaphore, announcedAt = Date.now() } = download;
  const { signal } = stopping;
  let clock: DownloadClock | undefined;
  for (let failures = 1; ; failures++) {
    const outcome = await semaphore.run(async () => {
      signal.throwIfAborted();
      // Time spent waiting for a slot does not count.
      clock ??= new DownloadClock(timing.fileDeadline, signal);
      return attempt(download, clock, http);
    });
    if (outcome.kind !== 'retry') return outcome;
    const wait = backOff(failures, timing.firstRetry, timing.fileDeadline / 8);
    const left = failures < MIN_TRIES ? (clock?.left ?? 0) : announcedAt + timing.fileDeadline - Date.now();
    if (wait >= left) return { kind: 'unavailable', cause: outcome.cause };
    await sleep(wait, undefined, { signal });
  }
}

async function attempt<Saved>(
  { request, save, maxBytes }: Download<Saved>,
  clock: DownloadClock,
  http: Http,
): Promise<Saved | NoFile | Retry> {
  const requested = request(clock.watch(http));
  try {
    const file = await clock.limit(requested);
    if (file.kind === 'file') return await save(file);
    if (file.kind !== 'stream') return file;
    if ((file.size ?? 0) > maxBytes) return { kind: 'too-large' };
    return await save({ ...file, chunks: withinLimits(file.chunks, maxBytes, clock) });
  } catch (error) {
    if (error instanceof StreamFailure) return error.outcome;
    throw error;
  } finally {
    // A stream that is left unread, or comes too late, would keep its connection.
    requested.then((file) => (file.kind === 'stream' ? close(file.chunks) : undefined)).catch(() => undefined);
  }
}

async function close(chunks: FileStream['chunks']): Promise<void> {
  if (chunks instanceof Readable) chunks.destroy();
  else await chunks[Symbol.asyncIterator]().return?.();
}

async function* withinLimits(chunks: FileStream['chunks'], maxBytes: number, clock: DownloadClock) {
  const iterator = (async function* () {
    try {
      yield* chunks;
    } catch (error) {
      // An adapter's own error may quote a link or a key.
      const why = error instanceof BrokenStreamError ? ` (${error.message})` : '';
      throw new StreamFailure({ kind: 'retry', cause: `the download broke off${why}` });
    }
  })();
  try {
    for (let size = 0; ;) {
      const left = clock.left;
      const { done, value } = await clock.limit(iterator.next());
      if (done) return;
      if ((size += value.length) > maxBytes) throw new StreamFailure({ kind: 'too-large' });
      yield value;
      clock.left = left;
    }
  } finally {
    iterator.return().catch(() => undefined);
  }
}

/** The time that one download has left. */
class DownloadClock {
  readonly #endsAt = performance.now() + LONGEST_DOWNLOAD;
  readonly #stopping: AbortSignal;
  #deadline: number;
  #openCalls = 0;

  constructor(ms: number, stopping: AbortSignal) {
    this.#deadline = performance.now() + ms;
    // A signal of its own, since one with many listeners draws a warning.
    this.#stopping = AbortSignal.any([stopping]);
  }

  get left(): number {
    return Math.min(this.#deadline, this.#endsAt) - performance.now();
  }

  set left(ms: number) {
    this.#deadline = performance.now() + ms;
  }

  /** An adapter that reads a file into memory shows no progress. Its call times out on silence, so it is left to run. */
  watch(http: Http): Http {
    return async (request) => {
      if (request.idleTimeoutMs === undefined) return http(request);
      const left = Math.max(1, this.left);
      this.#openCalls++;
      const result = await http({ ...request, idleTimeoutMs: Math.min(request.idleTimeoutMs, left) });
      this.#openCalls--;
      if (result.kind === 'answered' && result.status === 200) this.left = left;
      return result;
    };
  }

  /** Rejects when the time is up, or the relay stops. */
  limit<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const stop = () => reject(this.#stopping.reason as Error);
      const check = () => {
        const wait = this.#openCalls > 0 ? Math.min(SECOND, this.#endsAt - performance.now()) : this.left;
        if (wait > 0) timer = setTimeout(check, wait).unref();
        else reject(new StreamFailure({ kind: 'retry', cause: TOO_LONG }));
      };
      let timer = setTimeout(check, Math.max(0, this.left)).unref();
      if (this.#stopping.aborted) stop();
      this.#stopping.addEventListener('abort', stop);
      void work.then(resolve, reject).finally(() => {
        clearTimeout(timer);
        this.#stopping.removeEventListener('abort', stop);
      });
    });
  }
}
