import { contextFor } from '../../config/context.js';
import { envelopeFor, fitActivity, toActivity, type PostedActivity } from '../../content/to-bot/activity.js';
import { missingFileNotice, plainMessage } from '../../content/to-bot/input.js';
import type { Outcome } from '../../directline/errors.js';
import type { Thread } from '../../store/conversation-state.js';
import { deleteFile, findFile, hasFile } from '../../store/files.js';
import type { Post, StoredInbound } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { deadLetter } from '../conversation/dead-letters.js';
import { resetCustomerReports } from '../conversation/failure-reports.js';
import { mediaUrl } from '../conversation/files.js';
import { messageText } from '../conversation/message-text.js';
import { awaitEcho, stopAwaitingEcho, wasEchoed } from '../conversation/open-post.js';
import { requeue, retryLater } from '../conversation/retries.js';
import {
  closeIfEnded,
  closeThread,
  endReasonOf,
  forgetThread,
  markThreadActive,
  recordPostId,
} from '../conversation/threads.js';
import type { ConversationUpdate } from '../conversation/update.js';
import type { Bot } from '../runtime/bots.js';
import { MAX_UNKNOWN_TRIES } from '../runtime/timing.js';
import { interpret } from './interpret.js';

// The transactions before and after one post.

export interface PostAttempt {
  message: StoredInbound;
  bot: Bot;
  thread: Thread;
  activity: PostedActivity;
  /** Tokens of stored files. Their bytes are read afterwards, since other conversations share this transaction. */
  uploads: string[];
}

export type BeginResult = PostAttempt | { needsThread: StoredInbound } | undefined;

/** Opens an attempt on the inbox's first message, unless that needs a thread first, or needs no post at all. */
export async function beginPost(update: ConversationUpdate, message: StoredInbound): Promise<BeginResult> {
  const { tx, services, conversation } = update;
  const { progress } = message;
  if (progress.overCap) {
    const cause = `The customer sent more than ${update.channel.messagesPerMinute} messages in a minute (messagesPerMinute).`;
    await deadLetter(update, message, 'flood', cause);
    return undefined;
  }

  const { open } = update.state.threads;
  // The outcome of the last post is known by now, so its echo can no longer keep an ended thread open.
  if (open?.ending) await closeThread(update, 'bot');
  else if (open && !services.bots.has(open.bot)) await closeThread(update, 'moved');
  const thread = update.state.threads.open;
  if (isObsolete(message, thread)) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }

  if (!progress.posts && message.body.from === 'customer') {
    update.afterCommit(() =>
      services.replyTimes.messageReceived(conversation.id, conversation.channel, message.createdAt),
    );
  }
  const [next, ...later] = (progress.posts ??= await interpret(update, message));
  if (!next) {
    if (thread) markThreadActive(update, thread.id);
    await markDelivered(update, message);
    return undefined;
  }
  const bot = thread && services.bots.get(thread.bot);
  if (!thread || !bot) {
    await saveMessage(tx, message);
    return { needsThread: message };
  }

  const marker = `${message.id}.${message.attempts + 1}`;
  const raw = message.body.from === 'customer' ? message.body.raw : undefined;
  const scope = { message: { text: messageText(message) }, raw, ...update.templateScope };
  const envelope = envelopeFor(conversation.userId, contextFor(update.channel, scope), marker);
  const post = await withoutExpiredFiles(update, next);
  const [fitted, rest] = fitActivity(post, envelope) ?? [];
  if (!fitted) {
    await deadLetter(
      update,
      message,
      'too_large',
      'The activity is over 28 KB even without its text. Shorten the context.',
    );
    await closeIfOurEndOfConversation(update, message);
    return undefined;
  }

  Object.assign(progress, { marker, doubted: undefined, posts: [fitted, ...(rest ? [rest] : []), ...later] });
  Object.assign(message, { status: 'sending', attempts: message.attempts + 1 });
  await saveMessage(tx, message);
  awaitEcho(update, message, fitted.type, marker);
  markThreadActive(update, thread.id);
  const activity = Object.assign(toActivity(fitted, envelope), { uploads: undefined });
  return { message, bot, thread, activity, uploads: post.uploads ?? [] };
}

/** True for the relay's activity whose thread has ended, and for an `endOfConversation` with no thread to end. */
function isObsolete({ body }: StoredInbound, thread: Thread | undefined): boolean {
  if (body.from !== 'relay') return false;
  return body.thread === undefined ? body.input.type === 'endOfConversation' && !thread : body.thread !== thread?.id;
}

/** A dead letter can be retried after its files have expired, and the bot then gets a notice instead of them. */
async function withoutExpiredFiles(update: ConversationUpdate, post: Post): Promise<Post> {
  const uploads: string[] = [];
  for (const token of post.uploads ?? []) if (await hasFile(update.tx, token)) uploads.push(token);
  if (uploads.length === (post.uploads?.length ?? 0)) return post;
  const text = [post.text, missingFileNotice(undefined)].filter(Boolean).join('\n');
  return { ...post, ...plainMessage(text), uploads };
}

/** Each outcome is a row of the table "When something fails" in docs/guarantees.md. */
export async function recordPostOutcome(
  update: ConversationUpdate,
  message: StoredInbound,
  threadId: string,
  outcome: Outcome<{ id?: string }>,
  tookMs: number,
) {
  const { timing } = update.services;
  const { progress } = message;
  if (outcome.kind === 'ok') {
    recordPostId(update, threadId, outcome.id);
    return onPosted(update, message, outcome.id);
  }
  const { cause } = outcome;
  if (outcome.kind === 'unknown' || (outcome.kind === 'bot-error' && tookMs > timing.quickBotError)) {
    return markOutcomeUnknown(update, message, cause);
  }

  stopAwaitingEcho(update);
  await closeIfEnded(update);
  switch (outcome.kind) {
    case 'retry':
    case 'unauthorized':
      return retryLater(update, message, outcome);
    case 'bot-error': {
      // An echo would show only that Direct Line had it, not that the bot did.
      const wait = timing.botErrorRetries[progress.botErrors ?? 0];
      progress.botErrors = (progress.botErrors ?? 0) + 1;
      const why = `${cause} The bot is down, or failed on this message.`;
      return wait === undefined
        ? deadLetter(update, message, 'bot_error', why)
        : requeue(update, message, wait, 'bot_error', why);
    }
    case 'gone':
      await forgetThread(update, threadId);
      if (progress.moved) {
        return deadLetter(update, message, 'conversation_unknown', `${cause} A new conversation was unknown too.`);
      }
      progress.moved = true;
      return requeue(update, message, 0, 'conversation_unknown', cause);
    case 'rejected':
      if (await linkInsteadOfUploading(update, message)) return requeue(update, message, 0, 'rejected', cause);
      return deadLetter(update, message, 'rejected', cause);
  }
}

/** The post may have arrived. Its attempt stays open, and after `echoWait` the thread is read to look for its echo. */
export async function markOutcomeUnknown(
  update: ConversationUpdate,
  message: StoredInbound,
  cause: string,
): Promise<void> {
  message.progress.doubted = true;
  Object.assign(message, { dueAt: Date.now() + update.services.timing.echoWait, reason: 'unknown', cause });
  await saveMessage(update.tx, message);
  update.log('warn', { messageId: message.id, cause }, 'outcome of a post unknown; looking for its echo');
}

/** Call once the thread has been read to its end. Without an echo, the post is made again. */
export async function resolveUnknownOutcome(update: ConversationUpdate, message: StoredInbound): Promise<void> {
  const { progress } = message;
  if (wasEchoed(update, progress.marker)) return onPosted(update, message, undefined);

  stopAwaitingEcho(update);
  await closeIfEnded(update);
  progress.unknowns = (progress.unknowns ?? 0) + 1;
  const cause = message.cause ?? '';
  if (progress.unknowns < MAX_UNKNOWN_TRIES) return requeue(update, message, 0, 'unknown', cause);
  return deadLetter(
    update,
    message,
    'unknown',
    `${cause} None of ${MAX_UNKNOWN_TRIES} posts showed up in the conversation.`,
  );
}

async function onPosted(
  update: ConversationUpdate,
  message: StoredInbound,
  activityId: string | undefined,
): Promise<void> {
  const [done, ...rest] = message.progress.posts ?? [];
  for (const token of done?.uploads ?? []) await deleteFile(update.tx, token);
  update.log('info', { messageId: message.id, activityId, attempts: message.attempts }, 'posted to the bot');
  if (message.body.from === 'customer') resetCustomerReports(update);
  await closeIfOurEndOfConversation(update, message);
  if (rest.length === 0) return markDelivered(update, message);
  return saveMessage(update.tx, { ...message, status: 'queued', dueAt: 0, progress: { posts: rest } });
}

/** Our own `endOfConversation` closes its thread, whether the bot could be told or not. */
export async function closeIfOurEndOfConversation(update: ConversationUpdate, message: StoredInbound): Promise<void> {
  const { body } = message;
  if (
    body.from !== 'relay' ||
    body.input.type !== 'endOfConversation' ||
    isObsolete(message, update.state.threads.open)
  )
    return;
  await closeThread(update, endReasonOf(body.input.code));
}

/** Clearing `progress` also removes any password that a form had collected. */
function markDelivered(update: ConversationUpdate, message: StoredInbound): Promise<void> {
  return saveMessage(update.tx, { ...message, status: 'delivered', progress: {}, reason: undefined, cause: undefined });
}

async function linkInsteadOfUploading(update: ConversationUpdate, message: StoredInbound): Promise<boolean> {
  const post = message.progress.posts?.[0];
  if (!post?.uploads?.length) return false;
  post.attachments = [];
  for (const token of post.uploads) {
    const file = await findFile(update.tx, token);
    const contentUrl = mediaUrl(update.services, update.conversation, token);
    if (file) post.attachments.push({ contentType: file.contentType, name: file.name, contentUrl });
  }
  post.uploads = undefined;
  return true;
}
