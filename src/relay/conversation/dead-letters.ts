import type { Message } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { reportFailureToBot, reportFailureToCustomer } from './failure-reports.js';
import { closeOpenPrompts } from './prompts.js';
import type { ConversationUpdate } from './update.js';
import { forgetInvitation, isInvitation } from './window.js';

/** Makes a dead letter and notifies the operator. The bot is told of a failed send, the customer of their own. */
export async function deadLetter(
  update: ConversationUpdate,
  message: Message,
  reason: string,
  cause: string,
): Promise<void> {
  Object.assign(message, { status: 'failed', reason, cause });
  await saveMessage(update.tx, message);

  const { id: messageId, direction, channel } = message;
  const { metrics, notifier } = update.services;
  update.log('error', { messageId, direction, reason, cause }, 'dead letter');
  update.afterCommit(() => metrics.deadLetters.inc({ channel, direction, reason }));
  update.afterCommit(() => update.services.deadLettered.next({ channel, direction }));
  const kind = `${channel} ${direction} ${reason}`;
  const admitted = notifier.admitFailure(kind, `${messageId} ${message.seq}`);
  if (admitted) await update.notify('message.failed', { messageId, direction, reason, cause, ...admitted });
  else update.afterCommit(() => notifier.countSuppressed(kind));

  if (message.direction === 'out') {
    if (isInvitation(message)) forgetInvitation(update);
    await closeOpenPrompts(update, (prompt) => prompt.id === message.body.promptId);
    await reportFailureToBot(update, message, reason, cause);
  } else if (message.body.from === 'customer' && !['follow', 'unfollow'].includes(message.body.content.type)) {
    await reportFailureToCustomer(update, messageId);
  }
}
