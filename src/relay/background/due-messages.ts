import { dueScheduled } from '../../store/history.js';
import type { Message, OutboundRow } from '../../store/message-model.js';
import { dueMessages, moveToEnd, partsOf, postpone, reread, saveMessage } from '../../store/messages.js';
import { openPrompts, type StoredPrompt } from '../../store/prompts.js';
import type { Conversations } from '../conversation/conversations.js';
import { bury } from '../conversation/dead-letters.js';
import type { Edit } from '../conversation/update.js';
import type { Services } from '../runtime/services.js';
import { DAY, HOUR } from '../runtime/timing.js';
import { byConversation } from '../scheduling/by-conversation.js';

const BATCH = 100;
/** A menu that the customer has ignored this long no longer keeps a `when: idle` message back. */
const IGNORED_PROMPT_MS = DAY;

/** Deals with messages that stood outside the order and whose time has come. Any node may. */
export async function wakeWaitingMessages(
  { db, channels, stopping }: Services,
  conversations: Conversations,
): Promise<void> {
  for (let full = true; full && !stopping.signal.aborted;) {
    const due = await dueMessages(db, Date.now(), BATCH);
    await byConversation(due, async (message) => {
      if (channels.has(message.channel))
        await conversations.amend(message.conversationId, (edit) => wake(edit, message));
      else await db.write((tx) => postpone(tx, message, Date.now() + HOUR));
    });
    full = due.length === BATCH;
  }
}

/** Releases what is due in one conversation now, so that it is not overtaken by a message that is queued next. */
export async function releaseDue(edit: Edit): Promise<void> {
  for (const message of await dueScheduled(edit.tx, edit.conversation.id)) await wake(edit, message);
}

async function wake(edit: Edit, due: Message): Promise<void> {
  const message = await reread(edit.tx, due);
  if (message?.status !== due.status || message.dueAt > Date.now()) return;
  // News for the bot that the customer never came back for.
  if (message.direction === 'in') return saveMessage(edit.tx, { ...message, status: 'cancelled' });
  if (message.status === 'scheduled') return release(edit, message);
  return bury(
    edit,
    message,
    'window_closed',
    'The 24-hour window was shut, and the customer did not write within holdFor.',
  );
}

/** All parts of a scheduled message join the end of the order together. */
async function release(edit: Edit, message: OutboundRow): Promise<void> {
  const { tx, conversation } = edit;
  const idleAt = message.body.whenIdle ? await idleFrom(edit) : 0;
  for (const part of await partsOf(tx, conversation.id, message.origin ?? '')) {
    if (part.status !== 'scheduled') continue;
    if (idleAt > Date.now()) {
      await saveMessage(tx, { ...part, dueAt: idleAt, reason: 'not_idle', cause: 'A menu or a form is open.' });
    } else {
      await saveMessage(tx, { ...part, reason: undefined, cause: undefined });
      await moveToEnd(tx, part);
      edit.wakes.add('out');
    }
  }
}

async function idleFrom(edit: Edit): Promise<number> {
  let idleAt = 0;
  for (const prompt of await openPrompts(edit.tx, edit.conversation.id)) {
    if (await isScheduled(edit, prompt)) continue;
    idleAt = Math.max(idleAt, (prompt.askedAt ?? Date.now()) + IGNORED_PROMPT_MS);
  }
  return idleAt;
}

/** An operator's prompt that is itself still waiting here keeps nothing back. */
async function isScheduled({ tx, conversation }: Edit, { askedAt, origin }: StoredPrompt): Promise<boolean> {
  if (askedAt !== undefined || origin === undefined) return false;
  return (await partsOf(tx, conversation.id, origin)).some((part) => part.status === 'scheduled');
}
