import { POST_TIMEOUT_MS } from '../../directline/client.js';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Every wait of the retry policy, in milliseconds. */
export const defaultTiming = {
  /** Back-off doubles from the first wait to the longest. */
  firstRetry: 500,
  longestRetry: 30 * SECOND,
  firstRefusedRetry: 5 * SECOND,
  longestRefusedRetry: MINUTE,
  giveUpAfter: DAY,
  postTimeout: POST_TIMEOUT_MS,
  /** How long an unanswered post gets to show up in the log, and an unanswered send in a receipt. */
  echoWait: 3 * SECOND,
  receiptWait: 5 * SECOND,
  /** How long a failure that was reported without its code waits for the report that has it. */
  errorCodeWait: 2 * SECOND,
  /** A 502 sooner than this means that the bot is down or threw. A later one means that it was slow. */
  quickBotError: 10 * SECOND,
  botErrorRetries: [2 * SECOND, 8 * SECOND, 50 * SECOND, 3 * MINUTE, 6 * MINUTE] as readonly number[],
  rereadDelay: 300,
  finalReadDelay: 5 * SECOND,
  /** A file's tries end after this, so that its notice comes within 30 s. */
  fileDeadline: 25 * SECOND,
  ping: 15 * SECOND,
  sweep: SECOND,
  catchUp: MINUTE,
  heartbeat: SECOND,
  lease: 10 * SECOND,
};

export type Timing = typeof defaultTiming;

/** Attempts whose outcome is unknown may each have arrived, so there are few of them. */
export const MAX_UNKNOWN_TRIES = 5;

/** The wait after the nth failure in a row, with jitter so that conversations that failed together part ways. */
export function backOff(failures: number, first: number, longest: number): number {
  return Math.round(Math.min(first * 2 ** (failures - 1), longest) * (0.75 + Math.random() / 4));
}

export type Setback = { kind: 'unauthorized' } | { kind: 'retry'; afterMs?: number };

export function waitAfter(setback: Setback, failures: number, timing: Timing): number {
  if (setback.kind === 'unauthorized') return backOff(failures, timing.firstRefusedRetry, timing.longestRefusedRetry);
  const asked = Math.min(setback.afterMs ?? 0, timing.giveUpAfter);
  return Math.max(asked, backOff(failures, timing.firstRetry, timing.longestRetry));
}
