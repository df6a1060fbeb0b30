import type { BotInput } from '../../directline/activity.js';
import type { Conversation } from '../../store/conversations.js';
import type { StoredOutbound } from '../../store/message-model.js';
import { headOfQueue, releaseHeld, saveMessage } from '../../store/messages.js';
import { makePausedDue } from '../../store/pauses.js';
import { resetOutboxClock } from './expiry.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.hasHeldMessages`. A held message is out of its queue until the customer next writes.

export async function holdMessage(
  update: ConversationUpdate,
  message: StoredOutbound,
  why: { reason: string; cause: string },
): Promise<void> {
  Object.assign(message, { status: 'held', dueAt: Date.now() + update.channel.holdFor }, why);
  await saveMessage(update.tx, message);
  update.setState('hasHeldMessages', true);
}

/** Queues an activity if a thread is open or about to be. Otherwise holds it: it is not worth a new thread. */
export async function queueForBotOrHold(update: ConversationUpdate, input: BotInput): Promise<string> {
  const { open } = update.state.threads;
  const next = open ? undefined : await headOfQueue(update.tx, update.conversation.id, 'in');
  if (open ?? next?.body.from === 'customer') return update.queueForBot(input);
  update.setState('hasHeldMessages', true);
  return update.queueForBot(input, { status: 'held', dueAt: Date.now() + update.services.settings.retention });
}

export async function releaseHeldMessages(update: ConversationUpdate): Promise<void> {
  if (!update.state.hasHeldMessages) return;
  await releaseHeld(update.tx, update.conversation.id);
  resetOutboxClock(update);
  // The `reopenTemplate` may be waiting behind a failed account, and is no longer needed.
  await makePausedDue(update.tx, update.conversation.id);
  update.wakeQueue('out');
  update.setState('hasHeldMessages', undefined);
}

/** A conversation once another's messages have been moved into it. */
export function withHeldMessagesOf(merged: Conversation, into: Conversation): Conversation {
  return merged.state.hasHeldMessages ? { ...into, state: { ...into.state, hasHeldMessages: true } } : into;
}
