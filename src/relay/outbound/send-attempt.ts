import type { OutboundMessage, SendOutcome } from '../../../adapters/contract.js';
import type { StoredOutbound } from '../../store/message-model.js';
import { reread, saveMessage } from '../../store/messages.js';
import { clearAwaitedReceipt } from '../conversation/awaited-receipt.js';
import { hasOptedOut } from '../conversation/consent.js';
import { deadLetter } from '../conversation/dead-letters.js';
import { checkExpiry } from '../conversation/expiry.js';
import { waitIfPaused } from '../conversation/pauses.js';
import { isOvertaken, markPromptAsked } from '../conversation/prompts.js';
import { requeue } from '../conversation/retries.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { holdUntilWindowOpens, isInvitation, mustWaitForWindow } from '../conversation/window.js';
import { capabilitiesOf } from '../runtime/channels.js';
import { MAX_UNKNOWN_TRIES } from '../runtime/timing.js';
import { advanceStatus, handleSendFailure } from './delivery.js';
import { applyEarlyReceipts } from './receipts.js';

// The transactions before and after one send.

export interface SendAttempt {
  message: StoredOutbound;
  request: OutboundMessage;
}

/** Opens an attempt on the outbox's first message, unless it must not be sent. */
export async function beginSend(update: ConversationUpdate, message: StoredOutbound): Promise<SendAttempt | undefined> {
  const { tx, conversation } = update;
  const { transport, content, promptId, question, from, help, confirmsOptOut } = message.body;

  if (conversation.contact.givenUp) {
    await deadLetter(update, message, 'recipient', 'The customer has given up this address, and no other is known.');
    return undefined;
  }
  if (!help && (await hasOptedOut(update, transport))) {
    // A dead letter would close a form whose answers, typed ahead of the STOP, have yet to be read.
    if (question && (await isOvertaken(update, question.promptId)))
      await saveMessage(tx, { ...message, status: 'cancelled' });
    else await deadLetter(update, message, 'opted_out', 'The customer has opted out.');
    return undefined;
  }
  if (confirmsOptOut && !(await hasOptedOut(update, transport))) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }
  // A `reopenTemplate` is obsolete once the customer has written.
  if (isInvitation(message) && !update.state.hasHeldMessages) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }
  // Before the window is looked at, or a reply that is a day late would be held and go out later still.
  if (checkExpiry(update, message) === 'expired') {
    await deadLetter(update, message, 'expired', expiryCause(message));
    return undefined;
  }
  if (mustWaitForWindow(update, message)) {
    await holdUntilWindowOpens(update, message);
    return undefined;
  }
  if (await waitIfPaused(update, message)) return undefined;
  const promptClosed = promptId !== undefined && !(await markPromptAsked(update, promptId));
  // The next question of a closed form is obsolete.
  if (from === 'relay' && promptClosed) {
    await saveMessage(tx, { ...message, status: 'cancelled' });
    return undefined;
  }

  // Where the provider's id is our own, every attempt has the same one, and its failure must count again.
  message.progress.failedIds &&= message.progress.failedIds.filter((id) => id !== message.id);
  Object.assign(message.progress, { doubted: undefined, provisional: undefined, lastTryAt: Date.now() });
  Object.assign(message, { status: 'sending', attempts: message.attempts + 1 });
  await saveMessage(tx, message);
  clearAwaitedReceipt(update);
  const route = { transport, from: conversation.business, to: conversation.contact.address };
  return { message, request: { reference: message.id, content, ...route } };
}

function expiryCause({ reason, cause }: StoredOutbound): string {
  return reason === 'unavailable' && cause ? cause : 'It could not be sent within replyExpiry.';
}

export async function recordSendOutcome(
  update: ConversationUpdate,
  message: StoredOutbound,
  outcome: SendOutcome,
): Promise<void> {
  if (outcome.kind === 'unknown') return markOutcomeUnknown(update, message, outcome.cause);
  if (outcome.kind !== 'sent') return handleSendFailure(update, message, outcome, 'response');

  // A provider may give every attempt the same id, so a new failure receipt for that id must count again.
  message.progress.failedIds &&= message.progress.failedIds.filter((id) => id !== outcome.providerId);
  await advanceStatus(update, message, 'sent', outcome.providerId);
  if (capabilitiesOf(update.channel, message.body.transport).receipts) await applyEarlyReceipts(update, message);
}

/** An attempt is open, after an unanswered send or a crash. Only a receipt could say whether it went out. */
export async function resolveOpenSend(update: ConversationUpdate, open: StoredOutbound): Promise<void> {
  const message = await reread(update.tx, open);
  if (message?.status !== 'sending' || message.dueAt > Date.now()) return;
  const { progress, cause = '' } = message;
  if (progress.provisional) return handleSendFailure(update, message, progress.provisional, 'receipt');
  if (!progress.doubted) return markOutcomeUnknown(update, message, 'The relay stopped in the middle of a send.');

  progress.unknowns = (progress.unknowns ?? 0) + 1;
  if (update.channel.onUnknownSend === 'resend' && progress.unknowns < MAX_UNKNOWN_TRIES) {
    return requeue(update, message, 0, 'unknown', cause);
  }
  return deadLetter(update, message, 'unknown', `The message may or may not have reached the customer. ${cause}`);
}

async function markOutcomeUnknown(update: ConversationUpdate, message: StoredOutbound, cause: string): Promise<void> {
  message.progress.doubted = true;
  Object.assign(message, { dueAt: Date.now() + update.services.timing.receiptWait, reason: 'unknown', cause });
  await saveMessage(update.tx, message);
  update.log('warn', { messageId: message.id, cause }, 'outcome of a send unknown; waiting for a receipt');
}
