import type { OutboxClock } from '../../store/conversation-state.js';
import type { StoredOutbound } from '../../store/message-model.js';
import { MINUTE } from '../runtime/timing.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.outboxClock`. A reply has `replyExpiry` to be sent in. The clock stops for the whole outbox while that is
// held, paced, paused or behind refused credentials.

const MAX_STOPS = 8;

/** Stops the clock, from a time that may be past, until the next send begins. */
export function stopOutboxClock(update: ConversationUpdate, from = Date.now()): void {
  const clock = update.state.outboxClock;
  update.setState('outboxClock', { ...clock, stoppedAt: Math.min(from, clock?.stoppedAt ?? from) });
}

/** Gives all that is in the outbox its whole time again. */
export function resetOutboxClock(update: ConversationUpdate): void {
  update.setState('outboxClock', { stops: [[0, Date.now()]] });
}

/** Call when it is a message's turn to be sent. Starts the clock again, and says whether the message is too late. */
export function checkExpiry(update: ConversationUpdate, message: StoredOutbound): 'expired' | 'in time' {
  const { replyExpiry, sendRate, awaitReceipt } = update.channel;
  const now = Date.now();
  const queuedAt = fixQueuedAt(message);
  let clock = update.state.outboxClock;
  if (clock?.stoppedAt !== undefined) clock = withStop({ ...clock, stoppedAt: undefined }, clock.stoppedAt, now);

  if (message.reason === 'unavailable' || message.reason === 'unknown') {
    clock = { ...clock, failingAt: now };
  } else if (sendRate !== undefined || awaitReceipt !== undefined) {
    // What no failure explains was spent waiting for a turn. A short wait is not worth a write.
    // Only a campaign waits for hours, so a reply's wait before the start was the relay's downtime.
    const startedAt = message.body.from === 'operator' ? 0 : update.services.startedAt;
    const pacedFrom = Math.max(queuedAt, clock?.failingAt ?? 0, startedAt);
    if (now - pacedFrom > Math.min(MINUTE, replyExpiry / 10)) clock = withStop(clock, pacedFrom, now);
  }
  if (clock !== update.state.outboxClock) update.setState('outboxClock', clock);
  return timeLeft(update, message) > 0 ? 'in time' : 'expired';
}

/** In milliseconds. */
export function timeLeft({ state, channel }: ConversationUpdate, message: StoredOutbound): number {
  const queuedAt = fixQueuedAt(message);
  const stopped = (state.outboxClock?.stops ?? []).reduce(
    (sum, [from, to]) => sum + Math.max(0, to - Math.max(from, queuedAt)),
    0,
  );
  return queuedAt + stopped + channel.replyExpiry - Date.now();
}

/** When the message joined the outbox. Call before its first save there, which overwrites the evidence. */
export function fixQueuedAt({ progress, createdAt, updatedAt }: StoredOutbound): number {
  if (progress.untimed) Object.assign(progress, { untimed: undefined, queuedAt: Date.now() });
  // An older node does not note when it queues a scheduled message or a dead letter.
  else if (progress.lastTryAt === undefined && updatedAt !== createdAt) progress.queuedAt ??= updatedAt;
  return progress.queuedAt ?? createdAt;
}

/** Stops are in order and do not overlap. Past `MAX_STOPS` the oldest two are joined, in the reply's favour. */
function withStop(clock: OutboxClock | undefined, from: number, to: number): OutboxClock {
  const known = clock?.stops ?? [];
  const start = Math.min(from, ...known.flatMap(([begin, end]) => (end >= from ? [begin] : [])));
  const stops = [...known.filter(([, end]) => end < from), [Math.min(start, to), to] as const];
  const [first, second, ...rest] = stops;
  return { ...clock, stops: stops.length > MAX_STOPS && first && second ? [[first[0], second[1]], ...rest] : stops };
}
