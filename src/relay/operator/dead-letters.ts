import { openingTurn } from '../../content/dialog/menu.js';
import { write } from '../../content/layout/write.js';
import { lockConversation } from '../../store/conversations.js';
import { deleteFile } from '../../store/files.js';
import { deadLettersBefore, deadLettersBetween, type DeadLetterFilter } from '../../store/history.js';
import type { InboundRow, Message, OutboundRow } from '../../store/message-model.js';
import { findMessage, moveToEnd, reread, saveMessage } from '../../store/messages.js';
import { findPrompt, savePrompt } from '../../store/prompts.js';
import { ChannelRemovedError } from '../conversation/conversations.js';
import { queueParts } from '../conversation/prompts.js';
import type { Edit } from '../conversation/update.js';
import type { Processor } from '../processor.js';
import { byConversation } from '../scheduling/by-conversation.js';
import { RefusedError } from './refused.js';

// What an operator can do with dead letters.

/** Says whether it was still a dead letter. */
type DeadLetterAction = (processor: Processor, message: Message) => Promise<boolean>;

/** Queues a dead letter behind everything else, with all of its tries before it again. */
export const retry: DeadLetterAction = async ({ conversations }, found) =>
  (await conversations.amend(found.conversationId, async (edit) => {
    const message = await reread(edit.tx, found);
    if (message?.status !== 'failed') return false;
    Object.assign(message, { reason: undefined, cause: undefined });
    await (message.direction === 'in' ? retryInbound(edit, message) : retryOutbound(edit, message));
    edit.wakes.add(message.direction);
    edit.log('info', { messageId: message.id }, 'dead letter retried');
    return true;
  })) ?? false;

/** `attempts` goes on counting: it numbers each post's marker, and an old echo must not pass for a new one. */
async function retryInbound({ tx }: Edit, message: InboundRow): Promise<void> {
  const { posts, files } = message.progress;
  await saveMessage(tx, { ...message, progress: { posts, files } });
  await moveToEnd(tx, message);
}

async function retryOutbound(edit: Edit, message: OutboundRow): Promise<void> {
  const { tx, conversation, audience } = edit;
  const { promptId, from } = message.body;
  const closed = promptId === undefined ? undefined : await findPrompt(tx, conversation.id, promptId);
  if (closed?.open === false) {
    const { blocks, ask, progress } = openingTurn([], { prompt: closed.prompt, audience });
    await savePrompt(tx, { ...closed, open: true, progress, askedAfter: undefined, askedAt: undefined });
    // The earlier answers went to the bot when the form closed, so a later question gives way to the first.
    if (from === 'relay') {
      await saveMessage(tx, { ...message, status: 'replaced' });
      await queueParts(edit, write(blocks, ask, audience), { promptId }, { origin: message.id });
      return;
    }
  }
  await saveMessage(tx, { ...message, progress: { failedIds: message.progress.failedIds } });
  await moveToEnd(tx, message);
}

/** It stays in the transcript, without its working notes and files. This needs no channel in the settings. */
export const discard: DeadLetterAction = async ({ services: { db, log } }, found) => {
  const { id: messageId, conversationId, channel } = found;
  const discarded = await db.write(async (tx) => {
    await lockConversation(tx, conversationId);
    const message = await reread(tx, found);
    if (message?.status !== 'failed') return false;
    const files =
      message.direction === 'in' ? (message.progress.posts ?? []).flatMap((post) => post.uploads ?? []) : [];
    for (const token of files) await deleteFile(tx, token);
    await saveMessage(tx, { ...message, status: 'cancelled', progress: {} });
    return true;
  });
  if (discarded) log.info({ channel, conversationId, messageId }, 'dead letter discarded');
  return discarded;
};

export async function applyToDeadLetter(processor: Processor, action: DeadLetterAction, id: string): Promise<void> {
  const message = await findMessage(processor.services.db, id);
  if (message?.status !== 'failed' || !(await action(processor, message)))
    throw new RefusedError(
      'missing',
      'id',
      'There is no such dead letter. It may have been retried or discarded already.',
    );
}

/** Dead letters after one `seq`, up to and including another. */
export type Span = readonly [after: number, last: number];

/**
 * Deals with one batch, oldest first, and gives the span that is left. The first call fixes where that ends, so that
 * a message which fails again is not met a second time.
 */
export async function applyToDeadLetters(
  processor: Processor,
  action: DeadLetterAction,
  filter: DeadLetterFilter,
  limit: number,
  span?: Span,
): Promise<{ count: number; rest: Span | undefined }> {
  const { db } = processor.services;
  span ??= [0, (await deadLettersBefore(db, filter, 1))[0]?.message.seq ?? 0];
  const found = await deadLettersBetween(db, filter, limit + 1, span);
  let count = 0;
  await byConversation(found.slice(0, limit), async (message) => {
    try {
      if (await action(processor, message)) count++;
    } catch (error) {
      if (!(error instanceof ChannelRemovedError)) throw error;
    }
  });
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { count, rest: last && [last.seq, span[1]] };
}
