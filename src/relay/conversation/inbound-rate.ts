import { MINUTE } from '../runtime/timing.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.inboundRate`, which enforces `messagesPerMinute` in fixed windows.

/** Counts a message from the customer, and says whether it is over the limit. */
export function countInboundMessage(update: ConversationUpdate, now: number): { overCap: boolean } {
  const { inboundRate: before } = update.state;
  // The clock may have been set back since.
  const rate =
    before && Math.abs(now - before.since) < MINUTE
      ? { since: before.since, count: before.count + 1 }
      : { since: now, count: 1 };
  update.setState('inboundRate', rate);
  return { overCap: rate.count > update.channel.messagesPerMinute };
}
