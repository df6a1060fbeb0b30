import type { Thread } from '../../store/conversation-state.js';
import { digestOf } from '../../store/ids.js';
import type { StoredInbound } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { recordContextQueued, settleContext } from '../conversation/threads.js';
import type { ConversationUpdate } from '../conversation/update.js';
import type { Bot } from '../runtime/bots.js';

// Copilot Studio fills its global variables from this event. It is a row of the inbox, so a crash does not lose it.

const EVENT = 'pvaSetContext';
/** A bot that fails on the event may apologise to the customer each time. */
const MAX_MESSAGES = 3;
/** A bot that answers the event by ending would otherwise cause a loop. */
const MAX_THREADS = 2;
const MAX_ATTEMPTS = 2;

export function isContextEvent({ body }: StoredInbound): boolean {
  // An operator's event of the same name belongs to no thread.
  return body.from === 'relay' && body.input.name === EVENT && body.thread !== undefined;
}

/**
 * Queues the event ahead of a message, if the thread does not have these values yet, and says whether it did.
 * It follows `startConversation`, since an agent that has not had its first turn can lose what it is given.
 */
export async function queueContextAhead(
  update: ConversationUpdate,
  message: StoredInbound,
  { settings }: Bot,
  thread: Thread,
  values: Record<string, string>,
): Promise<boolean> {
  const isOn = settings.setContext ?? settings.tokenEndpoint !== undefined;
  if (!isOn || Object.keys(values).length === 0 || !needsContext(message, thread)) return false;

  const { attempts: attempt, progress } = message;
  const digest = digestOf(JSON.stringify(values));
  const { context } = thread;
  if (context?.settled && context.digest === digest) return false;
  // Failures count whatever the values were, since a template may give new ones for every message.
  const tries = context && !context.settled ? context.tries : 0;
  const threads = progress.contextQueued?.attempt === attempt ? progress.contextQueued.threads : [];
  // A message that is being retried shows that the bot was down, so the event was not at fault.
  const isRetry = attempt > 0;
  if (tries >= MAX_MESSAGES && !isRetry) return false;
  if (threads.includes(thread.id) || threads.length >= MAX_THREADS) return false;

  progress.contextQueued = { attempt, threads: [...threads, thread.id] };
  await saveMessage(update.tx, message);
  recordContextQueued(update, thread.id, { digest, tries: isRetry ? tries : tries + 1 });
  await update.queueForBot({ type: 'event', name: EVENT, value: values }, { thread: thread.id, first: true });
  return true;
}

/** The relay's own activities lack the customer's message that templates read, so they never change the values. */
function needsContext({ body }: StoredInbound, thread: Thread): boolean {
  if (body.from === 'customer') return true;
  return !thread.context && body.thread === undefined && body.input.type !== 'endOfConversation';
}

/** Direct Line has been down for as long as a message is tried. The message behind the event is the one to report. */
export function isContextExpired(update: ConversationUpdate, message: StoredInbound): boolean {
  const { firstTryAt = Infinity } = message.progress;
  return isContextEvent(message) && Date.now() - firstTryAt >= update.services.timing.giveUpAfter;
}

/**
 * The event has failed. The customer's message does not wait for it: it is posted once more at once, and is then
 * left for the next message to queue again. One that Direct Line `refused` waits for other values.
 */
export async function contextFailed(
  update: ConversationUpdate,
  message: StoredInbound,
  reason: string,
  cause: string,
): Promise<void> {
  const refused = reason === 'rejected' || reason === 'too_large';
  const status = refused || message.attempts >= MAX_ATTEMPTS ? 'cancelled' : 'queued';
  await saveMessage(update.tx, { ...message, status, dueAt: 0, reason, cause });
  if (refused) contextPosted(update, message);
  if (status === 'cancelled') update.log('warn', { messageId: message.id, reason, cause }, 'context not set');
}

export function contextPosted(update: ConversationUpdate, { body }: StoredInbound): void {
  if (body.from === 'relay' && body.thread !== undefined) settleContext(update, body.thread);
}
