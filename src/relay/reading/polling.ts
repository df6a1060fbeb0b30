import type { BotSettings } from '../../config/settings.js';
import type { Thread } from '../../store/conversation-state.js';
import { DAY, type Timing } from '../runtime/timing.js';

/** Idle reads are rounded to a multiple of this, so that the process wakes once for many of them. */
const IDLE_GRID_MS = 250;

export const isIdle = (thread: Thread, bot: BotSettings, now: number) => now - thread.activeAt >= bot.poll.idleAfter;

/** The time between polls. */
export function pollInterval(thread: Thread, bot: BotSettings, hasSocket: boolean, now: number): number {
  const { interval, idleInterval } = bot.poll;
  if (!isIdle(thread, bot, now)) return hasSocket ? idleInterval : interval;
  return now - thread.activeAt >= DAY ? 10 * idleInterval : idleInterval;
}

/** Reads of an ended thread slow down as it stays quiet, to a tenth of their first rate. */
export function endedPollInterval(quietFor: number, { endedPoll }: Timing): number {
  return Math.min(Math.max(endedPoll, Math.round(quietFor / 3)), 10 * endedPoll);
}

/** `jitter` is near 1, and keeps idle conversations from all being read at once. */
export function nextIdleRead(readAt: number, period: number, jitter: number): number {
  const grid = Math.min(IDLE_GRID_MS, period / 20);
  return Math.floor((readAt + period * jitter) / grid) * grid;
}
