import { contextFor } from '../../config/context.js';
import { envelopeFor, fitActivity, toActivity, type PostedActivity } from '../../content/to-bot/activity.js';
import { missingFileNotice, plainMessage } from '../../content/to-bot/describe.js';
import type { Outcome } from '../../directline/errors.js';
import type { Thread } from '../../store/conversations.js';
import { deleteFile, findFile, hasFile } from '../../store/files.js';
import type { InboundRow, Post } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { bury, requeue, retryLater } from '../conversation/dead-letters.js';
import { mediaUrl } from '../conversation/files.js';
import { closeIfEnded, closeThread, endReasonOf, forgetThread } from '../conversation/threads.js';
import type { Edit } from '../conversation/update.js';
import type { Bot } from '../runtime/services.js';
import { MAX_UNKNOWN_TRIES } from '../runtime/timing.js';
import { interpret, messageText } from './interpret.js';

// The transactions before and after one post.

/** Polls never show other types, so no echo of them is awaited. */
const ECHOED_TYPES = new Set(['message', 'event', 'endOfConversation']);
const REMEMBERED_POST_IDS = 3;

export interface PostAttempt {
  message: InboundRow;
  bot: Bot;
  thread: Thread;
  activity: PostedActivity;
  /** Tokens of stored files. Their bytes are read afterwards, since other conversations share this transaction. */
  uploads: string[];
}

export type Begun = PostAttempt | { needsThread: InboundRow } | undefined;

/** Opens an attempt on the inbox's first message, unless that needs a thread first, or needs no post at all. */
export async function beginPost(edit: Edit, message: InboundRow): Promise<Begun> {
  const { state, tx, services, conversation } = edit;
  const { progress } = message;
  if (progress.overCap) {
    const cause = `The customer sent more than ${edit.channel.messagesPerMinute} messages in a minute (messagesPerMinute).`;
    await bury(edit, message, 'flood', cause);
    return undefined;
  }

  // The last post has been settled, so its echo can no longer keep an ended thread open.
  if (state.thread?.ending) await closeThread(edit, 'bot');
  if (state.thread && !services.bots.has(state.thread.bot)) await closeThread(edit, 'moved');
  const { thread } = state;
  if (hasLapsed(message, thread)) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }

  if (!progress.posts && message.body.from === 'customer') {
    edit.afterCommit(() => services.replyTimes.asked(conversation.id, conversation.channel, message.createdAt));
  }
  const [next, ...later] = (progress.posts ??= await interpret(edit, message));
  if (!next) {
    if (thread) thread.activeAt = Date.now();
    await finish(edit, message);
    return undefined;
  }
  const bot = thread && services.bots.get(thread.bot);
  if (!thread || !bot) {
    await saveMessage(tx, message);
    return { needsThread: message };
  }

  const marker = `${message.id}.${message.attempts + 1}`;
  const raw = message.body.from === 'customer' ? message.body.raw : undefined;
  const scope = { message: { text: messageText(message) }, raw, ...edit.scope };
  const envelope = envelopeFor(conversation.userId, contextFor(edit.channel, scope), marker);
  const post = await withoutExpiredFiles(edit, next);
  const [fitted, rest] = fitActivity(post, envelope) ?? [];
  if (!fitted) {
    await bury(edit, message, 'too_large', 'The activity is over 28 KB even without its text. Shorten the context.');
    await closeIfOurEnding(edit, message);
    return undefined;
  }

  Object.assign(progress, { marker, doubted: undefined, posts: [fitted, ...(rest ? [rest] : []), ...later] });
  Object.assign(message, { status: 'sending', attempts: message.attempts + 1 });
  await saveMessage(tx, message);
  state.post = ECHOED_TYPES.has(fitted.type) ? { marker, echoed: false } : undefined;
  if (message.body.from === 'customer') state.answering = message.id;
  thread.activeAt = Date.now();
  const activity = Object.assign(toActivity(fitted, envelope), { uploads: undefined });
  return { message, bot, thread, activity, uploads: post.uploads ?? [] };
}

/** What was meant for one thread lapses with it. An ending that names no thread is for whichever is open. */
function hasLapsed({ body }: InboundRow, thread: Thread | undefined): boolean {
  if (body.from !== 'relay') return false;
  return body.thread === undefined ? body.input.type === 'endOfConversation' && !thread : body.thread !== thread?.id;
}

/** A dead letter can be retried after its files have expired, and then says so in their place. */
async function withoutExpiredFiles(edit: Edit, post: Post): Promise<Post> {
  const uploads: string[] = [];
  for (const token of post.uploads ?? []) if (await hasFile(edit.tx, token)) uploads.push(token);
  if (uploads.length === (post.uploads?.length ?? 0)) return post;
  const text = [post.text, missingFileNotice(undefined)].filter(Boolean).join('\n');
  return { ...post, ...plainMessage(text), uploads };
}

/** One row of the failure table for each outcome. */
export async function settlePost(
  edit: Edit,
  message: InboundRow,
  threadId: string,
  outcome: Outcome<{ id?: string }>,
  tookMs: number,
) {
  const { timing } = edit.services;
  const { progress } = message;
  if (outcome.kind === 'ok') {
    notePostId(edit, threadId, outcome.id);
    return posted(edit, message, outcome.id);
  }
  const { cause } = outcome;
  if (outcome.kind === 'unknown' || (outcome.kind === 'bot-error' && tookMs > timing.quickBotError)) {
    return doubt(edit, message, cause);
  }

  edit.state.post = undefined;
  await closeIfEnded(edit);
  switch (outcome.kind) {
    case 'retry':
    case 'unauthorized':
      return retryLater(edit, message, outcome);
    case 'bot-error': {
      // An echo would show only that Direct Line had it, not that the bot did.
      const wait = timing.botErrorRetries[progress.botErrors ?? 0];
      progress.botErrors = (progress.botErrors ?? 0) + 1;
      const why = `${cause} The bot is down, or failed on this message.`;
      return wait === undefined
        ? bury(edit, message, 'bot_error', why)
        : requeue(edit, message, wait, 'bot_error', why);
    }
    case 'gone':
      await forgetThread(edit, threadId);
      if (progress.moved) {
        return bury(edit, message, 'conversation_unknown', `${cause} A new conversation was unknown too.`);
      }
      progress.moved = true;
      return requeue(edit, message, 0, 'conversation_unknown', cause);
    case 'rejected':
      if (await linkInsteadOfUploading(edit, message)) return requeue(edit, message, 0, 'rejected', cause);
      return bury(edit, message, 'rejected', cause);
  }
}

/** The post may have landed. It stays open, and the log is read once its echo has had time to show. */
export async function doubt(edit: Edit, message: InboundRow, cause: string): Promise<void> {
  message.progress.doubted = true;
  Object.assign(message, { dueAt: Date.now() + edit.services.timing.echoWait, reason: 'unknown', cause });
  await saveMessage(edit.tx, message);
  edit.log('warn', { messageId: message.id, cause }, 'outcome of a post unknown; looking for its echo');
}

/** The log has been read to its end since the wait. */
export async function settleDoubt(edit: Edit, message: InboundRow): Promise<void> {
  const { progress } = message;
  const { post } = edit.state;
  if (post?.echoed && post.marker === progress.marker) return posted(edit, message, undefined);

  edit.state.post = undefined;
  await closeIfEnded(edit);
  progress.unknowns = (progress.unknowns ?? 0) + 1;
  const cause = message.cause ?? '';
  if (progress.unknowns < MAX_UNKNOWN_TRIES) return requeue(edit, message, 0, 'unknown', cause);
  return bury(edit, message, 'unknown', `${cause} None of ${MAX_UNKNOWN_TRIES} posts showed up in the conversation.`);
}

async function posted(edit: Edit, message: InboundRow, activityId: string | undefined): Promise<void> {
  const [done, ...rest] = message.progress.posts ?? [];
  for (const token of done?.uploads ?? []) await deleteFile(edit.tx, token);
  edit.log('info', { messageId: message.id, activityId, attempts: message.attempts }, 'posted to the bot');
  if (message.body.from === 'customer') edit.state.toldUndelivered = undefined;
  await closeIfOurEnding(edit, message);
  if (rest.length === 0) return finish(edit, message);
  return saveMessage(edit.tx, { ...message, status: 'queued', dueAt: 0, progress: { posts: rest } });
}

/** Our own `endOfConversation` closes its thread, whether the bot could be told or not. */
export async function closeIfOurEnding(edit: Edit, message: InboundRow): Promise<void> {
  const { body } = message;
  if (body.from !== 'relay' || body.input.type !== 'endOfConversation' || hasLapsed(message, edit.state.thread)) return;
  await closeThread(edit, endReasonOf(body.input.code));
}

/** The working notes go, and with them any password that a form had collected. */
function finish(edit: Edit, message: InboundRow): Promise<void> {
  return saveMessage(edit.tx, { ...message, status: 'delivered', progress: {}, reason: undefined, cause: undefined });
}

async function linkInsteadOfUploading(edit: Edit, message: InboundRow): Promise<boolean> {
  const post = message.progress.posts?.[0];
  if (!post?.uploads?.length) return false;
  post.attachments = [];
  for (const token of post.uploads) {
    const file = await findFile(edit.tx, token);
    const contentUrl = mediaUrl(edit.services, edit.conversation, token);
    if (file) post.attachments.push({ contentType: file.contentType, name: file.name, contentUrl });
  }
  post.uploads = undefined;
  return true;
}

/** Direct Line has been known to restart a conversation's counter, after which the watermark hides replies. */
function notePostId(edit: Edit, threadId: string, id: string | undefined): void {
  const { services, conversation } = edit;
  const { thread } = edit.state;
  if (id === undefined || thread?.id !== threadId) return;
  const [first = id, ...recent] = thread.postIds ?? [];
  if (thread.postIds?.includes(id)) {
    const fields = { channel: conversation.channel, conversationId: conversation.id, threadId };
    edit.afterCommit(() =>
      services.alarm('activity_id_reused', fields, 'Direct Line has reused an activity id; replies may be missed'),
    );
  }
  thread.postIds = thread.postIds ? [first, ...[...recent, id].slice(-REMEMBERED_POST_IDS)] : [id];
}
