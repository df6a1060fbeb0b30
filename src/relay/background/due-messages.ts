import type { Message, StoredOutbound } from '../../store/message-model.js';
import { dueMessages, dueScheduled, moveToEnd, partsOf, reread, saveMessage } from '../../store/messages.js';
import { openPrompts, type StoredPrompt } from '../../store/prompts.js';
import type { Conversations } from '../conversation/conversations.js';
import { deadLetter } from '../conversation/dead-letters.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { endHold } from '../conversation/window.js';
import type { Services } from '../runtime/services.js';
import { DAY } from '../runtime/timing.js';
import { forEachByConversation } from '../scheduling/by-conversation.js';

const BATCH = 100;
/** A menu that the customer has ignored this long no longer delays a `when: idle` message. */
const IGNORED_PROMPT_MS = DAY;

/** Queues scheduled messages that are due, and expires held ones. Any node of their channel may do this. */
export async function processDueMessages(
  { db, channels, stopping }: Services,
  conversations: Conversations,
): Promise<void> {
  for (let full = true; full && !stopping.signal.aborted;) {
    const due = await dueMessages(db, [...channels.keys()], Date.now(), BATCH);
    await forEachByConversation(due, async (message) => {
      await conversations.updateAsAnyNode(message.conversationId, (update) => processDue(update, message));
    });
    full = due.length === BATCH;
  }
}

/** Releases what is due in one conversation now, so that it is not overtaken by a message that is queued next. */
export async function releaseDue(update: ConversationUpdate): Promise<void> {
  for (const message of await dueScheduled(update.tx, update.conversation.id)) await processDue(update, message);
}

async function processDue(update: ConversationUpdate, due: Message): Promise<void> {
  const message = await reread(update.tx, due);
  if (message?.status !== due.status || message.dueAt > Date.now()) return;
  // An activity that was held for the bot, and the customer never wrote again.
  if (message.direction === 'in') return saveMessage(update.tx, { ...message, status: 'cancelled' });
  if (message.status === 'scheduled') return release(update, message);
  endHold(update);
  return deadLetter(
    update,
    message,
    'window_closed',
    'The 24-hour window was closed, and the customer did not write within holdFor.',
  );
}

/** All parts of a scheduled message join the end of the outbox together. */
async function release(update: ConversationUpdate, message: StoredOutbound): Promise<void> {
  const { tx, conversation, channel } = update;
  // The time of a `when: idle` message is not its own once it has waited for a prompt.
  const queuedAt = message.dueAt > 0 && message.reason !== 'not_idle' ? message.dueAt : Date.now();
  const idleAt = message.body.whenIdle ? await idleFrom(update) : 0;
  for (const part of await partsOf(tx, conversation.id, message.origin ?? '')) {
    if (part.status !== 'scheduled') continue;
    if (idleAt > Date.now()) {
      await saveMessage(tx, { ...part, dueAt: idleAt, reason: 'not_idle', cause: 'A menu or a form is open.' });
    } else if (Date.now() - queuedAt >= channel.replyExpiry) {
      await deadLetter(update, part, 'expired', 'No relay was running to send it within replyExpiry of its sendAt.');
    } else {
      await saveMessage(tx, { ...part, progress: { ...part.progress, queuedAt }, reason: undefined, cause: undefined });
      await moveToEnd(tx, part);
      update.wakeQueue('out');
    }
  }
}

async function idleFrom(update: ConversationUpdate): Promise<number> {
  let idleAt = 0;
  for (const prompt of await openPrompts(update.tx, update.conversation.id)) {
    if (await isScheduled(update, prompt)) continue;
    idleAt = Math.max(idleAt, (prompt.askedAt ?? Date.now()) + IGNORED_PROMPT_MS);
  }
  return idleAt;
}

/** An operator's prompt that is itself still scheduled delays no other message. */
async function isScheduled(
  { tx, conversation }: ConversationUpdate,
  { askedAt, origin }: StoredPrompt,
): Promise<boolean> {
  if (askedAt !== undefined || origin === undefined) return false;
  return (await partsOf(tx, conversation.id, origin)).some((part) => part.status === 'scheduled');
}
