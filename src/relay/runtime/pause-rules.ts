import type { Failure, FailureScope } from '../../../adapters/contract.js';
import type { Status } from '../../store/message-model.js';
import type { Pause } from '../../store/pauses.js';
import { MINUTE, SECOND, type Timing } from './timing.js';

// Whose failure it is, and what follows. That of a message or a recipient makes a dead letter. Any wider one pauses what
// it covers, but for one probe at a time. Nothing here does I/O or reads the clock.

export type PauseTiming = Pick<Timing, 'firstRefusedRetry' | 'longestRefusedRetry' | 'receiptWait'>;
export type PausedScope = Exclude<FailureScope, 'recipient'>;

/** A send that is accepted and then fails may be billed, so one message gets only so many. */
export const MAX_FAILED_SENDS = 10;
/** Behind a failed account they are spread over two days. */
export const MAX_FAILED_PROBES = 60;
/** A message that fails this often while new ones all get through is itself at fault. A quota fails new ones too. */
const MAX_RELAPSES = 2;
const LONGEST_RECEIPT_WAIT = 10 * MINUTE;
/** An ended pause is kept for late receipts, and for a message that fails again. */
const KEPT_AFTER_END = 15 * MINUTE;

/** What a failure pauses, if anything. */
export function pausedScopeOf(failure: Failure): PausedScope | undefined {
  if (failure.kind !== 'rejected' || failure.reason !== 'account' || failure.scope === 'recipient') return undefined;
  // An adapter in JavaScript may give any word.
  return (['account', 'country', 'carrier'] as const).find((scope) => scope === failure.scope) ?? 'sender';
}

export interface Route {
  business: string;
  transport: string;
  isTemplate: boolean;
  /** The customer's, or else their calling code, if their number is known. */
  country: string | undefined;
}

/** The name of each scope that a message is in. WhatsApp bills only templates, so they can fail while replies pass. */
export function scopesOf({ business, transport, isTemplate, country }: Route) {
  const sender = `${transport} from ${business}`;
  return {
    carrier: `${sender} to some carriers`,
    country: `${sender} to ${country ?? 'hidden numbers'}`,
    templates: isTemplate ? `${transport} templates from ${business}` : undefined,
    sender,
    account: '',
  };
}

/** One send that has failed for a reason wider than its recipient. */
export interface FailedSend {
  channel: string;
  scope: string;
  cause: string;
  advice: string;
  conversationId: number;
  messageId: string;
  sentAt: number;
  byReceipt: boolean;
  /** This message's earlier failures in this scope, if it has had any. */
  earlier: { relapses: number } | undefined;
  /** The pause holds up only those who have failed themselves. */
  isOpenToOthers: boolean;
}

export type Blame =
  /** The failure is older than the probe that ended the pause, so the message is just sent again. */
  { on: 'past' } | { on: 'message' } | { on: 'scope'; pause: Pause; relapses: number };

export function blame(pause: Pause | undefined, send: FailedSend, now: number): Blame {
  const relapses = send.earlier?.relapses ?? 0;
  if (pause && !pause.ended) return { on: 'scope', pause: withFailure(pause, send, now), relapses };

  const success = pause?.ended?.by;
  const anotherPassed = success !== undefined && success.messageId !== send.messageId;
  if (anotherPassed && send.sentAt < success.at && success.at <= now) return { on: 'past' };
  const isRelapse =
    anotherPassed && pause?.ended?.wasLocal === true && send.earlier !== undefined && !send.isOpenToOthers;
  if (isRelapse && relapses + 1 >= MAX_RELAPSES) return { on: 'message' };

  const { channel, scope, cause, advice, conversationId: openedBy } = send;
  const receiptDelay = receiptDelayAfter(pause?.receiptDelay, send, now);
  const opened = { channel, scope, cause, advice, openedBy, receiptDelay, since: now, failedAt: now };
  return { on: 'scope', pause: { ...opened, failures: 1, confirmations: 0 }, relapses: relapses + Number(isRelapse) };
}

function withFailure(pause: Pause, send: FailedSend, now: number): Pause {
  const isFurther = !send.earlier && send.conversationId !== pause.openedBy;
  const receiptDelay = receiptDelayAfter(pause.receiptDelay, send, now);
  // Sends that were under way when the pause began confirm it, but do not lengthen the wait.
  if (pause.probe?.messageId !== send.messageId)
    return { ...pause, receiptDelay, confirmations: Math.max(pause.confirmations, Number(isFurther)) };

  const hadWaited = !isFurther || pause.confirmations > 0;
  return {
    ...pause,
    cause: send.cause,
    advice: send.advice,
    receiptDelay,
    probe: undefined,
    failedAt: now,
    failures: pause.failures + Number(hadWaited),
    confirmations: pause.confirmations + Number(isFurther),
  };
}

/** In whole seconds, so that a burst of receipts seldom changes the stored pause. */
function receiptDelayAfter(known: number | undefined, { byReceipt, sentAt }: FailedSend, now: number) {
  return byReceipt ? Math.max(known ?? 0, Math.floor((now - sentAt) / SECOND) * SECOND) : known;
}

/**
 * Whether a message may be sent as the probe. While only one conversation has failed, it may be the one at fault, so
 * another goes at once.
 */
export function mayProbe(pause: Pause, hasFailed: boolean, now: number, timing: PauseTiming): boolean {
  if (pause.probe) return false;
  const failures = hasFailed ? pause.failures : pause.confirmations;
  return failures === 0 || hasPassed(pause.failedAt, probeWait(pause, failures, timing), now);
}

function probeWait({ receiptDelay, since, failedAt }: Pause, failures: number, timing: PauseTiming): number {
  const { firstRefusedRetry: first, longestRefusedRetry: longest } = timing;
  // Probes that may be billed slow down further as the failure lasts.
  const limit =
    receiptDelay === undefined ? longest : Math.min(Math.max((failedAt - since) / 10, longest), 15 * longest);
  return Math.min(first * 2 ** (failures - 1), limit);
}

/** How long a message that has been accepted and has then failed this often waits before it is the probe again. */
export function resendWait(failedSends: number, { firstRefusedRetry, longestRefusedRetry }: PauseTiming): number {
  return Math.ceil(Math.min(firstRefusedRetry * 2 ** (failedSends - 1), 60 * longestRefusedRetry));
}

export const withProbe = (pause: Pause, messageId: string, isRetry: boolean, now: number): Pause => ({
  ...pause,
  probe: { messageId, isRetry, at: now },
});

/** The pause, given what has become of its probe's message. A failure of the same kind has gone through `blame`. */
export function afterProbe(
  pause: Pause,
  message: { status: Status; updatedAt: number } | undefined,
  now: number,
  timing: PauseTiming,
): Pause {
  const wasLocal = pause.confirmations === 0 && pause.probe?.isRetry === false;
  const passed = { ...pause, probe: undefined, ended: { at: now, by: pause.probe, wasLocal } };
  switch (message?.status) {
    case 'sending':
      return pause;
    case 'delivered':
    case 'read':
      return passed;
    case 'sent': {
      if (pause.receiptDelay === undefined) return passed;
      // A phone that is switched off sends no receipt, so it is enough that no failure has come in the usual time.
      const wait = Math.min(Math.max(3 * pause.receiptDelay, timing.receiptWait), LONGEST_RECEIPT_WAIT);
      return hasPassed(message.updatedAt, wait, now)
        ? { ...passed, ended: { ...passed.ended, wasLocal: false } }
        : pause;
    }
    case 'queued':
      return { ...pause, probe: undefined, failedAt: now };
    default:
      // It failed for a reason of its own, or was withdrawn, which says nothing of the account.
      return { ...pause, probe: undefined };
  }
}

/** With nothing left to send, nothing can show that it is over. The next failure begins a new one. */
export function withNothingWaiting(pause: Pause, now: number, timing: PauseTiming): Pause {
  const wait = probeWait(pause, pause.failures, timing) + timing.longestRefusedRetry;
  return !pause.probe && hasPassed(pause.failedAt, wait, now) ? { ...pause, ended: { at: now } } : pause;
}

/** A restart may have brought a fix, so the slow back-off begins again. */
export const afterRestart = (pause: Pause): Pause => ({
  ...pause,
  failures: 1,
  confirmations: Math.min(pause.confirmations, 1),
});

export const mayForget = ({ ended }: Pause, now: number) => ended !== undefined && now - ended.at >= KEPT_AFTER_END;

/** A wait that began in the future is from before the clock was set back, and is over. */
const hasPassed = (from: number, wait: number, now: number) => now >= from + wait || from > now + MINUTE;
