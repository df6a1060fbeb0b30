import type { Message, StoredInbound, StoredOutbound } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { retryDelay, type RetryableFailure } from '../runtime/timing.js';
import { deadLetter } from './dead-letters.js';
import { stopOutboxClock, timeLeft } from './expiry.js';
import type { ConversationUpdate } from './update.js';

/** Requeues a post with a back-off, or dead-letters it once it has failed for too long. */
export async function retryLater(
  update: ConversationUpdate,
  message: StoredInbound,
  failure: RetryableFailure & { cause: string },
): Promise<void> {
  const { timing } = update.services;
  const { progress } = message;
  const now = Date.now();
  progress.failures = (progress.failures ?? 0) + 1;
  // Refused credentials are for the operator to fix, and never count towards giving up.
  progress.firstTryAt = failure.kind === 'unauthorized' ? undefined : (progress.firstTryAt ?? now);
  if (now - (progress.firstTryAt ?? now) >= timing.giveUpAfter)
    return deadLetter(update, message, 'expired', failure.cause);
  const reason = failure.kind === 'unauthorized' ? 'credentials' : 'unavailable';
  return requeue(update, message, retryDelay(failure, progress.failures, timing), reason, failure.cause);
}

/** Requeues a send with a back-off. If its time runs out meanwhile, it becomes a dead letter when it is due. */
export function resendLater(
  update: ConversationUpdate,
  message: StoredOutbound,
  failure: RetryableFailure & { cause: string },
): Promise<void> {
  const { progress } = message;
  progress.failures = (progress.failures ?? 0) + 1;
  const waitMs = retryDelay(failure, progress.failures, update.services.timing);
  if (failure.kind === 'retry')
    return requeue(
      update,
      message,
      Math.max(0, Math.min(waitMs, timeLeft(update, message))),
      'unavailable',
      failure.cause,
    );
  stopOutboxClock(update, progress.lastTryAt);
  return requeue(update, message, waitMs, 'credentials', failure.cause);
}

export async function requeue(
  update: ConversationUpdate,
  message: Message,
  waitMs: number,
  reason: string,
  cause: string,
): Promise<void> {
  Object.assign(message, { status: 'queued', dueAt: Date.now() + waitMs, reason, cause });
  await saveMessage(update.tx, message);
  update.wakeQueue(message.direction);
  const { id: messageId, direction, attempts } = message;
  update.log('warn', { messageId, direction, attempts, reason, cause, waitMs }, 'will try again');
}
