import type { StoredInbound } from '../../store/message-model.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.post`. Direct Line returns our own posts among the activities that we read. Such an echo is the only
// proof that a post whose response was lost has arrived.

/** Reads never return other types, so no echo of them is awaited. */
const ECHOED_TYPES = new Set(['message', 'event', 'endOfConversation']);

/** `marker` is the `clientActivityID` by which the echo will be recognised. */
export function awaitEcho(
  update: ConversationUpdate,
  message: StoredInbound,
  activityType: string,
  marker: string,
): void {
  update.setState('post', {
    latest: ECHOED_TYPES.has(activityType) ? { marker, echoed: false } : undefined,
    customerMessageId: message.body.from === 'customer' ? message.id : update.state.post.customerMessageId,
  });
}

/** Ignores the echo of any post but the latest. */
export function markEchoed(update: ConversationUpdate, marker: string | undefined): void {
  const { latest, customerMessageId } = update.state.post;
  if (latest && latest.marker === marker)
    update.setState('post', { latest: { marker: latest.marker, echoed: true }, customerMessageId });
}

export function wasEchoed({ state: { post } }: ConversationUpdate, marker: string | undefined): boolean {
  return post.latest?.echoed === true && post.latest.marker === marker;
}

/** For a post that is known to have failed. */
export function stopAwaitingEcho(update: ConversationUpdate): void {
  update.setState('post', { customerMessageId: update.state.post.customerMessageId });
}
