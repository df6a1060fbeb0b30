import type { StoredOutbound } from '../../store/message-model.js';
import { capabilitiesOf } from '../runtime/channels.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.awaitedReceipt`. With the `awaitReceipt` setting, a send waits for the receipt of the one before it.

export function startAwaitingReceipt(update: ConversationUpdate, { id, body }: StoredOutbound): void {
  const { awaitReceipt } = update.channel;
  if (awaitReceipt && capabilitiesOf(update.channel, body.transport).receipts)
    update.setState('awaitedReceipt', { messageId: id, until: Date.now() + awaitReceipt });
}

/** A message has been delivered or has failed. If the outbox was waiting for that one, it goes on. */
export function stopAwaitingReceipt(update: ConversationUpdate, { id }: StoredOutbound): void {
  if (update.state.awaitedReceipt?.messageId !== id) return;
  clearAwaitedReceipt(update);
  update.wakeQueue('out');
}

export function clearAwaitedReceipt(update: ConversationUpdate): void {
  update.setState('awaitedReceipt', undefined);
}
