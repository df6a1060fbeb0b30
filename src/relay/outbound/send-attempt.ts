import type { OutboundMessage, SendOutcome } from '../../../adapters/contract.js';
import type { OutboundRow } from '../../store/message-model.js';
import { reread, saveMessage } from '../../store/messages.js';
import { hasOptedOut } from '../conversation/consent.js';
import { bury, requeue } from '../conversation/dead-letters.js';
import { ask } from '../conversation/prompts.js';
import type { Edit } from '../conversation/update.js';
import { hold, isWindowShut } from '../conversation/window.js';
import { capabilitiesOf } from '../runtime/services.js';
import { MAX_UNKNOWN_TRIES } from '../runtime/timing.js';
import { advanceStatus, fail } from './delivery.js';
import { applyEarlyReceipts } from './receipts.js';

// The transactions before and after one send.

export interface SendAttempt {
  message: OutboundRow;
  request: OutboundMessage;
}

/** Opens an attempt on the outbox's first message, unless it may not go. */
export async function beginSend(edit: Edit, message: OutboundRow): Promise<SendAttempt | undefined> {
  const { tx, conversation } = edit;
  const { transport, content, promptId, from, help } = message.body;

  if (!help && (await hasOptedOut(edit, transport))) {
    await bury(edit, message, 'opted_out', 'The customer has opted out.');
    return undefined;
  }
  if (isWindowShut(edit, message)) {
    await hold(edit, message);
    return undefined;
  }
  const promptClosed = promptId !== undefined && !(await ask(edit, promptId));
  // The next question of a closed form would only confuse, and so would an invitation to one who has since written.
  if (from === 'relay' && (promptClosed || (content.type === 'template' && !edit.state.holding))) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }

  Object.assign(message.progress, { doubted: undefined, provisional: undefined, lastTryAt: Date.now() });
  Object.assign(message, { status: 'sending', attempts: message.attempts + 1 });
  await saveMessage(tx, message);
  edit.state.awaitedReceipt = undefined;
  const route = { transport, from: conversation.business, to: conversation.contact.address };
  return { message, request: { reference: message.id, content, ...route } };
}

export async function settleSend(edit: Edit, message: OutboundRow, outcome: SendOutcome): Promise<void> {
  if (outcome.kind === 'unknown') return doubt(edit, message, outcome.cause);
  if (outcome.kind !== 'sent') return fail(edit, message, outcome);

  // An in-house channel knows every attempt by one id, which may now fail afresh.
  message.progress.failedIds &&= message.progress.failedIds.filter((id) => id !== outcome.providerId);
  await advanceStatus(edit, message, 'sent', outcome.providerId);
  if (capabilitiesOf(edit.channel, message.body.transport).receipts) await applyEarlyReceipts(edit, message);
}

/** An attempt is open, after an unanswered send or a crash. Only a receipt could say whether it went out. */
export async function settleOpenSend(edit: Edit, open: OutboundRow): Promise<void> {
  const message = await reread(edit.tx, open);
  if (message?.status !== 'sending' || message.dueAt > Date.now()) return;
  const { progress, cause = '' } = message;
  if (progress.provisional) return fail(edit, message, progress.provisional);
  if (!progress.doubted) return doubt(edit, message, 'The relay stopped in the middle of a send.');

  progress.unknowns = (progress.unknowns ?? 0) + 1;
  if (edit.channel.onUnknownSend === 'resend' && progress.unknowns < MAX_UNKNOWN_TRIES) {
    return requeue(edit, message, 0, 'unknown', cause);
  }
  return bury(edit, message, 'unknown', `The message may or may not have reached the customer. ${cause}`);
}

async function doubt(edit: Edit, message: OutboundRow, cause: string): Promise<void> {
  message.progress.doubted = true;
  Object.assign(message, { dueAt: Date.now() + edit.services.timing.receiptWait, reason: 'unknown', cause });
  await saveMessage(edit.tx, message);
  edit.log('warn', { messageId: message.id, cause }, 'outcome of a send unknown; waiting for a receipt');
}
