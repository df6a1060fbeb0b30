import type { Message } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { retryDelay, type RetryableFailure } from '../runtime/timing.js';
import { deadLetter } from './dead-letters.js';
import type { ConversationUpdate } from './update.js';

/** Requeues a message with a back-off, or dead-letters it once it has failed for too long. */
export async function retryLater(
  update: ConversationUpdate,
  message: Message,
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
