import type { Activity, ActivitySet } from '../../directline/activity.js';
import type { ThreadKey, Token } from '../../directline/client.js';
import type { EndedThread, Thread, Threads } from '../../store/conversation-state.js';
import { openPrompts, type StoredPrompt } from '../../store/prompts.js';
import type { Bot } from '../runtime/bots.js';
import { DAY, HOUR } from '../runtime/timing.js';
import { clearHandoff } from './handoff.js';
import { closeOpenPrompts } from './prompts.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.threads`. A thread is one Direct Line conversation; a customer has at most one open at a time.

/** Direct Line forgets a thread within this time, so an ended one whose bot was removed is kept no longer. */
const FORGOTTEN_AFTER = 20 * DAY;
/** A bot may end after every answer. Threads before these get their final read at once. */
const MAX_POLLED_ENDED = 3;
const REMEMBERED_POST_IDS = 3;
const REMEMBERED_LATE_IDS = 20;
/** More than a farewell and a survey. A bot that sends more after the end is taken to be in a loop. */
const MAX_LATE_MESSAGES = 10;
const END_CODES = { idle: 'unknown', operator: 'completedSuccessfully' };

type EndReason =
  /** The bot sent `endOfConversation`. */
  | 'bot'
  | 'idle'
  | 'operator'
  /** Direct Line no longer knows it, or its token has expired. */
  | 'lost'
  /** Its bot is no longer in the settings. */
  | 'moved';

/** The open or ended thread with this id. */
export function findThread({ open, ended }: Threads, id: string): Thread | undefined {
  return open?.id === id ? open : ended?.find((thread) => thread.id === id);
}

function changeThread(update: ConversationUpdate, id: string, changes: Partial<EndedThread>): void {
  const { open, ended } = update.state.threads;
  // On Node 20, a spread that adds keys is many times slower than `Object.assign`.
  const changed = <T extends Thread>(thread: T) => (thread.id === id ? Object.assign({}, thread, changes) : thread);
  update.setState('threads', open?.id === id ? { open: changed(open), ended } : { open, ended: ended?.map(changed) });
}

export async function openThread(
  update: ConversationUpdate,
  bot: Bot,
  { id, token }: ThreadKey,
  greet: boolean,
): Promise<void> {
  const now = Date.now();
  const open = { id, bot: bot.settings.name, token, activeAt: now, readAt: now };
  update.setState('threads', { open, ended: update.state.threads.ended });
  if (greet && bot.settings.startConversation) {
    await update.queueForBot({ type: 'event', name: 'startConversation' }, { thread: id, first: true });
  }
  update.log('info', { threadId: id, bot: bot.settings.name }, 'conversation started');
  await update.notify('conversation.started', { directLineId: id });
}

/** Ends the open thread. The customer's next message starts a new one. */
export async function closeThread(update: ConversationUpdate, reason: EndReason): Promise<void> {
  const { open, ended } = update.state.threads;
  if (!open) return;
  clearHandoff(update);
  if (reason === 'lost') {
    update.setState('threads', { ended });
  } else {
    const now = Date.now();
    const others = ended?.filter(({ lastReadAt }) => now - lastReadAt < FORGOTTEN_AFTER) ?? [];
    const last = { ...open, activeAt: now, lastReadAt: now + update.services.timing.readAfterEnd };
    const all = [...others, last].map((thread, index, { length }) =>
      index < length - MAX_POLLED_ENDED ? { ...thread, lastReadAt: Math.min(thread.lastReadAt, now) } : thread,
    );
    update.setState('threads', { ended: all });
    // An operator's question that has not been sent yet belongs to no thread.
    await closeOpenPrompts(
      update,
      (prompt) => (prompt.author !== undefined || prompt.askedAt !== undefined) && !cameAfterEnd(prompt, open),
    );
  }
  update.log(reason === 'lost' ? 'warn' : 'info', { threadId: open.id, reason }, 'conversation ended');
  await update.notify('conversation.ended', { directLineId: open.id, reason });
}

const cameAfterEnd = ({ origin }: StoredPrompt, { lateIds }: Thread) =>
  origin !== undefined && lateIds !== undefined && lateIds.includes(origin);

/** An ended thread was due at `dueAt` and has had its final read. It is kept only while its question can be answered. */
export async function retireThread(update: ConversationUpdate, id: string, dueAt: number): Promise<void> {
  const thread = update.state.threads.ended?.find((ended) => ended.id === id);
  // The customer may have answered since.
  if (!thread || thread.lastReadAt > dueAt) return;
  if (thread.lateIds?.length) {
    const isItsQuestion = (prompt: StoredPrompt) => cameAfterEnd(prompt, thread);
    if (thread.answerBy === undefined && (await openPrompts(update.tx, update.conversation.id)).some(isItsQuestion)) {
      changeThread(update, id, { answerBy: Date.now() + update.services.timing.answerAfterEnd });
      return;
    }
    await closeOpenPrompts(update, isItsQuestion);
  }
  await forgetThread(update, id);
}

/** Removes a thread, open or ended, that cannot or need not be read again. */
export async function forgetThread(update: ConversationUpdate, id: string): Promise<void> {
  recordRead(update, id);
  if (update.state.threads.open?.id === id) await closeThread(update, 'lost');
  const { open, ended } = update.state.threads;
  const remaining = ended?.filter((thread) => thread.id !== id);
  update.setState('threads', { open, ended: remaining?.length ? remaining : undefined });
}

/** Restarts the time after which an open thread counts as idle, or for which an ended one is read. */
export function markThreadActive(update: ConversationUpdate, id: string): void {
  const activeAt = Date.now();
  if (update.state.threads.open?.id === id) {
    changeThread(update, id, { activeAt });
    return;
  }
  changeThread(update, id, {
    activeAt,
    lastReadAt: activeAt + update.services.timing.readAfterEnd,
    answerBy: undefined,
  });
}

/** It does not put off an ended thread's final read, or ending could never silence a bot that loops. */
export function recordBotActivity(update: ConversationUpdate, id: string, activity: Activity): void {
  const { open } = update.state.threads;
  const ends = activity.type === 'endOfConversation';
  let lateIds = findThread(update.state.threads, id)?.lateIds ?? (ends || open?.id !== id ? [] : undefined);
  if (lateIds && activity.id !== undefined && (ends || activity.type.startsWith('message')))
    lateIds = [...lateIds, activity.id].slice(-REMEMBERED_LATE_IDS);
  changeThread(update, id, { activeAt: Date.now(), lateIds });
  if (lateIds && lateIds.length > MAX_LATE_MESSAGES) bringFinalReadForward(update, id);
}

function bringFinalReadForward(update: ConversationUpdate, id: string): void {
  const thread = update.state.threads.ended?.find((ended) => ended.id === id);
  const lastReadAt = Date.now() + 2 * update.services.timing.endedPoll;
  if (!thread || thread.lastReadAt <= lastReadAt) return;
  changeThread(update, id, { lastReadAt });
  update.log('warn', { threadId: id }, 'the bot goes on writing after the end; reading stops early');
}

export function recordContextQueued(update: ConversationUpdate, id: string, context: Thread['context']): void {
  changeThread(update, id, { context });
}

export function settleContext(update: ConversationUpdate, id: string): void {
  const context = findThread(update.state.threads, id)?.context;
  if (context) changeThread(update, id, { context: { ...context, settled: true } });
}

export function replaceToken(update: ConversationUpdate, id: string, token: Token): void {
  changeThread(update, id, { token });
}

/** Raises an alarm after a long gap: Direct Line keeps replies for under a day, and gives no sign of dropping them. */
export function recordRead(update: ConversationUpdate, id: string): void {
  const thread = findThread(update.state.threads, id);
  if (!thread) return;
  const readAt = Date.now();
  const gap = readAt - thread.readAt;
  changeThread(update, id, { readAt });
  if (gap <= DAY) return;
  const { id: conversationId, channel } = update.conversation;
  const fields = { channel, conversationId, hours: Math.round(gap / HOUR) };
  update.afterCommit(() =>
    update.services.alarm('read_gap', fields, 'not read for longer than Direct Line keeps replies; some may be lost'),
  );
}

/** Moves past a page of activities that was read from `thread`'s watermark. */
export function advanceWatermark(
  update: ConversationUpdate,
  thread: Thread,
  { activities, watermark }: ActivitySet,
): void {
  const { id, taken = 0 } = thread;
  if (watermark !== undefined && watermark !== thread.watermark) {
    changeThread(update, id, { watermark, taken: Math.max(0, taken - activities.length) || undefined });
  } else {
    // Without a new watermark the next read returns these activities again, and must skip them.
    changeThread(update, id, { taken: Math.max(taken, activities.length) || undefined });
  }
}

/** Raises an alarm if an id comes twice: Direct Line has reset its counter, and the watermark now hides replies. */
export function recordPostId(update: ConversationUpdate, threadId: string, id: string | undefined): void {
  const { services, conversation } = update;
  const { open } = update.state.threads;
  if (id === undefined || open?.id !== threadId) return;
  if (open.postIds?.includes(id)) {
    const fields = { channel: conversation.channel, conversationId: conversation.id, threadId };
    update.afterCommit(() =>
      services.alarm('activity_id_reused', fields, 'Direct Line has reused an activity id; replies may be missed'),
    );
  }
  const [first = id, ...recent] = open.postIds ?? [];
  const postIds = open.postIds ? [first, ...[...recent, id].slice(-REMEMBERED_POST_IDS)] : [id];
  changeThread(update, threadId, { postIds });
}

/** The bot has sent `endOfConversation`. The thread is closed by `closeIfEnded`. */
export function markEndedByBot(update: ConversationUpdate, id: string): void {
  changeThread(update, id, { ending: true });
}

/** One of our posts has been read back. If it follows the bot's `endOfConversation`, the thread goes on. */
export function recordEcho(update: ConversationUpdate, id: string, echo: Activity): void {
  const keepsUserId = echo.from?.id === update.conversation.userId;
  const { open } = update.state.threads;
  const changes = keepsUserId ? { ending: undefined, keepsUserId } : { ending: undefined };
  // What follows our own ending is late too.
  if (open?.id === id) Object.assign(changes, { lateIds: echo.type === 'endOfConversation' ? [] : undefined });
  changeThread(update, id, changes);
}

/** Closes a thread that the bot has ended, unless the echo of a post of ours may still follow the ending. */
export async function closeIfEnded(update: ConversationUpdate): Promise<void> {
  const { threads, post } = update.state;
  if (threads.open?.ending && post.latest?.echoed !== false) await closeThread(update, 'bot');
}

/** Queues our own `endOfConversation` behind the customer's messages. The thread closes once it has been posted. */
export async function queueEnd(update: ConversationUpdate, reason: keyof typeof END_CODES): Promise<void> {
  const { open } = update.state.threads;
  if (!open || open.endQueued) return;
  changeThread(update, open.id, { endQueued: true });
  await closeOpenPrompts(update);
  await update.queueForBot({ type: 'endOfConversation', code: END_CODES[reason] }, { thread: open.id });
}

/** An ending that names no thread is in the inbox. */
export function markEndQueued(update: ConversationUpdate): void {
  const { open } = update.state.threads;
  if (open) changeThread(update, open.id, { endQueued: true });
}

export const endReasonOf = (code: string | undefined): EndReason => (code === END_CODES.idle ? 'idle' : 'operator');
