import type { ThreadKey } from '../../directline/client.js';
import type { ConversationState, Thread } from '../../store/conversations.js';
import type { Bot } from '../runtime/services.js';
import { DAY, HOUR } from '../runtime/timing.js';
import { closeOpenPrompts } from './prompts.js';
import type { Edit } from './update.js';

/** Direct Line forgets a conversation within this time, so an unread one of a bot that is gone can go too. */
const FORGOTTEN_AFTER = 20 * DAY;

export type EndReason =
  /** The bot said `endOfConversation`. */
  | 'bot'
  | 'idle'
  | 'operator'
  /** Direct Line no longer knows it, or its token has expired. */
  | 'lost'
  /** Its bot is no longer in the settings. */
  | 'moved';

export async function openThread(edit: Edit, bot: Bot, { id, token }: ThreadKey, greet: boolean): Promise<void> {
  const now = Date.now();
  edit.state.thread = { id, bot: bot.settings.name, token, activeAt: now, readAt: now };
  if (greet && bot.settings.startConversation) {
    await edit.toBot({ type: 'event', name: 'startConversation' }, { thread: id, first: true });
  }
  edit.log('info', { threadId: id, bot: bot.settings.name }, 'conversation started');
  await edit.notify('conversation.started', { directLineId: id });
}

/** Ends the open thread. The customer's next message starts a new one. */
export async function closeThread(edit: Edit, reason: EndReason): Promise<void> {
  const { state } = edit;
  const { thread } = state;
  if (!thread) return;
  state.thread = undefined;
  state.handoff = undefined;
  if (reason !== 'lost') {
    const now = Date.now();
    const others = state.closing?.filter(({ lastReadAt }) => now - lastReadAt < FORGOTTEN_AFTER) ?? [];
    state.closing = [...others, { ...thread, lastReadAt: now + edit.services.timing.finalReadDelay }];
    await closeOpenPrompts(edit);
  }
  edit.log(reason === 'lost' ? 'warn' : 'info', { threadId: thread.id, reason }, 'conversation ended');
  await edit.notify('conversation.ended', { directLineId: thread.id, reason });
}

/** Lets go of a thread, open or closing, that cannot or need not be read again. */
export async function forgetThread(edit: Edit, id: string): Promise<void> {
  const { state } = edit;
  const forgotten = findThread(state, id);
  if (forgotten) noteRead(edit, forgotten);
  if (state.thread?.id === id) await closeThread(edit, 'lost');
  const closing = state.closing?.filter((thread) => thread.id !== id);
  state.closing = closing?.length ? closing : undefined;
}

/** Dates a read. Direct Line keeps replies for under a day, and gives no sign of those that it has dropped. */
export function noteRead(edit: Edit, thread: Thread): void {
  const gap = Date.now() - thread.readAt;
  thread.readAt += gap;
  if (gap <= DAY) return;
  const { id: conversationId, channel } = edit.conversation;
  const fields = { channel, conversationId, hours: Math.round(gap / HOUR) };
  edit.afterCommit(() =>
    edit.services.alarm('read_gap', fields, 'not read for longer than Direct Line keeps replies; some may be lost'),
  );
}

/** After the bot's `endOfConversation`, a thread stays open only while one of our echoes may still follow it. */
export async function closeIfEnded(edit: Edit): Promise<void> {
  const { thread, post } = edit.state;
  if (thread?.ending && post?.echoed !== false) await closeThread(edit, 'bot');
}

/** Queues our own `endOfConversation`, behind what the customer has written. The thread closes once it has had its turn. */
export async function queueEnd(edit: Edit, reason: 'idle' | 'operator'): Promise<void> {
  const { thread } = edit.state;
  if (!thread || thread.endQueued) return;
  thread.endQueued = true;
  await closeOpenPrompts(edit);
  await edit.toBot({ type: 'endOfConversation', code: endCodes[reason] }, { thread: thread.id });
}

const endCodes = { idle: 'unknown', operator: 'completedSuccessfully' };

export const endReasonOf = (code: string | undefined): EndReason => (code === endCodes.idle ? 'idle' : 'operator');

export function findThread(
  { thread, closing }: Pick<ConversationState, 'thread' | 'closing'>,
  id: string,
): Thread | undefined {
  return thread?.id === id ? thread : closing?.find((other) => other.id === id);
}
