import { lockConversation } from '../../store/conversations.js';
import { lastInInbox } from '../../store/history.js';
import { closeOpenPrompts } from '../conversation/prompts.js';
import { queueEnd } from '../conversation/threads.js';
import type { Edit } from '../conversation/update.js';
import type { Processor } from '../processor.js';
import { MAX_EVENT_VALUE_BYTES } from './compose.js';
import { Once } from './idempotency.js';
import { noSuchConversation, RefusedError } from './refused.js';

// What an operator says to the bot.

/** Queues an event behind what the customer has written. It starts a thread if none is open. Gives its id. */
export async function sendEvent(
  { conversations }: Processor,
  conversationId: number,
  event: { name: string; value?: unknown },
  key?: string,
): Promise<string> {
  if (Buffer.byteLength(JSON.stringify(event.value ?? null)) > MAX_EVENT_VALUE_BYTES)
    throw new RefusedError('invalid', 'value', `It is over ${MAX_EVENT_VALUE_BYTES} bytes as JSON. Send a link to it.`);
  const once = new Once(key, { conversationId, event });
  await conversations.amendFound(
    async (tx) => {
      if (!(await once.claim(tx))) return undefined;
      const row = await lockConversation(tx, conversationId);
      if (!row) throw noSuchConversation();
      return row;
    },
    async (edit) => {
      const messageId = await edit.toBot({ type: 'event', ...event }, { id: once.id });
      edit.log('info', { messageId }, "operator's event stored");
    },
  );
  return once.id;
}

/** Ends the conversation once the bot has had all that the customer has written so far. */
export async function endConversation({ conversations }: Processor, conversationId: number): Promise<void> {
  if (!(await conversations.amendFound((tx) => lockConversation(tx, conversationId), end))) throw noSuchConversation();
}

async function end(edit: Edit): Promise<void> {
  await closeOpenPrompts(edit);
  const last = await lastInInbox(edit.tx, edit.conversation.id);
  if (last?.body.from === 'relay' && 'input' in last.body && last.body.input.type === 'endOfConversation') return;
  edit.log('info', {}, 'ended by an operator');
  if (!last) return queueEnd(edit, 'operator');
  // What waits may yet start a thread, so this names none, and ends whichever is open when its turn comes.
  await edit.toBot({ type: 'endOfConversation', code: 'completedSuccessfully' });
}
