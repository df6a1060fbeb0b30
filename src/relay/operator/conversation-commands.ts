import { lockConversation } from '../../store/conversations.js';
import { lastInInbox } from '../../store/messages.js';
import { closeOpenPrompts } from '../conversation/prompts.js';
import { stopFlood } from '../conversation/reply-flood.js';
import { markEndQueued, queueEnd } from '../conversation/threads.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { MAX_EVENT_VALUE_BYTES } from './compose.js';
import type { OperatorContext } from './context.js';
import { IdempotentRequest } from './idempotency.js';
import { noSuchConversation, RefusedError } from './refused.js';

/** Queues an event behind what the customer has written. It starts a thread if none is open. Gives its id. */
export async function sendEvent(
  { conversations }: OperatorContext,
  conversationId: number,
  event: { name: string; value?: unknown },
  key?: string,
): Promise<string> {
  if (Buffer.byteLength(JSON.stringify(event.value ?? null)) > MAX_EVENT_VALUE_BYTES)
    throw new RefusedError('invalid', 'value', `It is over ${MAX_EVENT_VALUE_BYTES} bytes as JSON. Send a link to it.`);
  const idempotent = new IdempotentRequest(key, { conversationId, event });
  await conversations.findAndUpdateAsAnyNode(
    async (tx) => {
      if (!(await idempotent.claim(tx))) return undefined;
      const row = await lockConversation(tx, conversationId);
      if (!row) throw noSuchConversation();
      return row;
    },
    async (update) => {
      const messageId = await update.queueForBot({ type: 'event', ...event }, { id: idempotent.id });
      update.log('info', { messageId }, "operator's event stored");
    },
  );
  return idempotent.id;
}

/** Ends the conversation once the bot has had all that the customer has written so far. */
export async function endConversation({ conversations }: OperatorContext, conversationId: number): Promise<void> {
  if (!(await conversations.findAndUpdateAsAnyNode((tx) => lockConversation(tx, conversationId), end)))
    throw noSuchConversation();
}

async function end(update: ConversationUpdate): Promise<void> {
  await closeOpenPrompts(update);
  await stopFlood(update);
  const last = await lastInInbox(update.tx, update.conversation.id);
  if (last) markEndQueued(update);
  if (last?.body.from === 'relay' && 'input' in last.body && last.body.input.type === 'endOfConversation') {
    update.wakeQueue('in');
    return;
  }
  update.log('info', {}, 'ended by an operator');
  if (!last) return queueEnd(update, 'operator');
  // A queued message may yet start a thread, so this names none, and ends whichever is open when it is posted.
  await update.queueForBot({ type: 'endOfConversation', code: 'completedSuccessfully' });
}
