import { excerpt } from '../../content/text/excerpt.js';
import { plainMessage } from '../../content/to-bot/describe.js';
import { outboundText } from '../../content/to-customer/plain-text.js';
import type { Message, OutboundRow } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { waitAfter, type Setback } from '../runtime/timing.js';
import { closeOpenPrompts } from './prompts.js';
import type { Edit } from './update.js';

const MAX_REPORTED_CAUSES = 10;

/** Puts a message back for a later attempt, or gives it up once it has failed for too long. */
export async function retryLater(edit: Edit, message: Message, setback: Setback & { cause: string }): Promise<void> {
  const { timing } = edit.services;
  const { progress } = message;
  const now = Date.now();
  progress.failures = (progress.failures ?? 0) + 1;
  // Refused credentials are the operator's to mend, and never count towards giving up.
  progress.firstTryAt = setback.kind === 'unauthorized' ? undefined : (progress.firstTryAt ?? now);
  if (now - (progress.firstTryAt ?? now) >= timing.giveUpAfter) return bury(edit, message, 'expired', setback.cause);
  const reason = setback.kind === 'unauthorized' ? 'credentials' : 'unavailable';
  return requeue(edit, message, waitAfter(setback, progress.failures, timing), reason, setback.cause);
}

export async function requeue(
  edit: Edit,
  message: Message,
  waitMs: number,
  reason: string,
  cause: string,
): Promise<void> {
  Object.assign(message, { status: 'queued', dueAt: Date.now() + waitMs, reason, cause });
  await saveMessage(edit.tx, message);
  edit.wakes.add(message.direction);
  const { id: messageId, direction, attempts } = message;
  edit.log('warn', { messageId, direction, attempts, reason, cause, waitMs }, 'will try again');
}

/** Makes a message a dead letter, and tells everyone who should know: the operator, and the side that wrote it. */
export async function bury(edit: Edit, message: Message, reason: string, cause: string): Promise<void> {
  Object.assign(message, { status: 'failed', reason, cause });
  await saveMessage(edit.tx, message);

  const { id: messageId, direction, channel } = message;
  const { metrics, notifier } = edit.services;
  edit.log('error', { messageId, direction, reason, cause }, 'dead letter');
  edit.afterCommit(() => metrics.deadLetters.inc({ channel, direction, reason }));
  const kind = `${channel} ${direction} ${reason}`;
  const admitted = notifier.admitFailure(kind, `${messageId} ${message.seq}`);
  if (admitted) await edit.notify('message.failed', { messageId, direction, reason, cause, ...admitted });
  else edit.afterCommit(() => notifier.countSuppressed(kind));

  if (message.direction === 'out') {
    await closeOpenPrompts(edit, (prompt) => prompt.id === message.body.promptId);
    await reportToBot(edit, message, reason, cause);
  } else if (message.body.from === 'customer' && !edit.state.toldUndelivered) {
    // Once, until a message gets through: an auto-responder would answer every notice.
    edit.state.toldUndelivered = true;
    await edit.tellCustomer(edit.channel.phrases.undelivered, { answers: messageId });
  }
}

/** Once for each cause until the customer next writes, since the bot may answer the notice and fail again. */
async function reportToBot(edit: Edit, message: OutboundRow, reason: string, cause: string): Promise<void> {
  const { thread, reported = [] } = edit.state;
  if (!thread || reported.includes(cause) || reported.length >= MAX_REPORTED_CAUSES) return;
  edit.state.reported = [...reported, cause];

  const text = excerpt(outboundText(message.body.content));
  const value = { messageId: message.id, activityId: message.origin, reason, cause, text };
  // Agents see no events.
  const form =
    edit.channel.reportFailures === 'message' ? plainMessage(`[Not delivered: "${text}"] ${cause}`) : { type: 'event' };
  await edit.toBot({ ...form, name: 'deliveryFailed', value }, { thread: thread.id });
}
