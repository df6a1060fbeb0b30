import { z } from 'zod';
import type { BotSettings } from '../../config/settings.js';
import { renderActivity, wasShortened } from '../../content/to-customer/render.js';
import { replyPrefix } from '../../content/to-customer/reply-prefix.js';
import type { Activity, ActivitySet } from '../../directline/activity.js';
import { isEcho, markerOf } from '../../directline/echo.js';
import type { Thread } from '../../store/conversations.js';
import { newId } from '../../store/ids.js';
import { partsOf, saveMessage } from '../../store/messages.js';
import { closeOpenPrompts, queueRendered } from '../conversation/prompts.js';
import { closeIfEnded, findThread, noteRead } from '../conversation/threads.js';
import type { Edit } from '../conversation/update.js';

const handoffStatus = z.object({ state: z.enum(['accepted', 'failed', 'completed']) });

export interface Page extends ActivitySet {
  /** The thread as it was when the page was asked for. */
  from: Thread;
  bot: BotSettings;
  fileSizes?: ReadonlyMap<string, number>;
}

/** The activities of a page that have not been taken yet. */
export const freshIn = ({ activities, from }: Page) => activities.slice(from.taken ?? 0);

/** One transaction for a page: its watermark, the echoes seen, the outbox rows and the conversation's new state. */
export async function takePage(edit: Edit, page: Page): Promise<void> {
  const { state, conversation } = edit;
  const thread = findThread(state, page.from.id);
  // Another read has taken this page already.
  if (!thread || thread.watermark !== page.from.watermark || thread.taken !== page.from.taken) return;

  const now = Date.now();
  noteRead(edit, thread);

  for (const activity of freshIn(page)) {
    if (isEcho(activity, { userId: conversation.userId, handle: page.bot.handle, keepsUserId: thread.keepsUserId })) {
      thread.ending = undefined;
      if (activity.from?.id === conversation.userId) thread.keepsUserId = true;
      if (state.post && state.post.marker === markerOf(activity)) state.post.echoed = true;
    } else {
      thread.activeAt = now;
      await takeFromBot(edit, thread, activity, page);
    }
  }

  const taken = thread.taken ?? 0;
  const moved = page.watermark !== undefined && page.watermark !== thread.watermark;
  if (moved) thread.watermark = page.watermark;
  // Without a new watermark, the next read brings these activities again.
  thread.taken =
    (moved ? Math.max(0, taken - page.activities.length) : Math.max(taken, page.activities.length)) || undefined;
  await closeIfEnded(edit);
}

async function takeFromBot(edit: Edit, thread: Thread, activity: Activity, page: Page): Promise<void> {
  switch (activity.type) {
    case 'message':
      return queueReply(edit, activity, page);
    case 'messageUpdate': {
      const seen = await withdraw(edit, activity.id);
      return queueReply(edit, activity, page, seen);
    }
    case 'messageDelete':
      await withdraw(edit, activity.id);
      return;
    case 'endOfConversation':
      thread.ending = true;
      return activity.text ? queueReply(edit, activity, page) : undefined;
    case 'event':
      if (activity.name === 'handoff.initiate') return recordHandoff(edit, 'initiated');
      if (activity.name === 'handoff.status')
        return recordHandoff(edit, handoffStatus.safeParse(activity.value).data?.state ?? 'unknown');
  }
}

async function queueReply(
  edit: Edit,
  activity: Activity,
  { bot, fileSizes }: Page,
  isCorrection = false,
): Promise<void> {
  const { id = '', name = '' } = activity.from ?? {};
  const author = `${id} ${name}`;
  // Someone else now speaks, an agent as a rule, who should not have to wait for the bot's form.
  await closeOpenPrompts(edit, (prompt) => prompt.author !== undefined && prompt.author !== author);

  const prefix = replyPrefix(activity, bot, edit.channel.phrases, isCorrection);
  const promptId = newId();
  const rendered = renderActivity({ ...activity, type: 'message' }, edit.audience, { promptId, prefix, fileSizes });
  if (wasShortened(rendered, edit.audience)) {
    const fields = { channel: edit.channel.name, conversationId: edit.conversation.id, activityId: activity.id };
    edit.afterCommit(() => edit.services.alarm('reply_shortened', fields, 'a reply was too long to send whole'));
  }
  const answers = edit.state.answering;
  const messageIds = await queueRendered(
    edit,
    rendered,
    { from: 'bot', promptId, author, answers },
    { origin: activity.id },
  );
  edit.log('info', { activityId: activity.id, messageIds, answers }, 'reply stored');
}

/** Cancels what is unsent of an activity, and closes its prompt. Says whether the customer may have seen any of it. */
async function withdraw(edit: Edit, activityId: string | undefined): Promise<boolean> {
  if (activityId === undefined) return true;
  await closeOpenPrompts(edit, (prompt) => prompt.origin === activityId);
  const parts = await partsOf(edit.tx, edit.conversation.id, activityId);
  for (const part of parts) {
    if (part.status !== 'queued' && part.status !== 'held') continue;
    part.status = 'cancelled';
    await saveMessage(edit.tx, part);
    edit.wakes.add('out');
  }
  return parts.length === 0 || parts.some((part) => part.status !== 'cancelled' && part.status !== 'failed');
}

async function recordHandoff(edit: Edit, state: string): Promise<void> {
  edit.state.handoff = { state, at: Date.now() };
  if (state === 'initiated' || state === 'accepted') await closeOpenPrompts(edit);
  edit.log('info', { state }, 'hand-over');
  await edit.notify('handoff', { state });
}
