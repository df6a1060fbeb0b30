import type { Failure, Receipt } from '../../../adapters/contract.js';
import { lockConversation } from '../../store/conversations.js';
import { storeEarlyReceipt, lockProviderId, takeEarlyReceipts } from '../../store/early-receipts.js';
import type { Message, StoredOutbound } from '../../store/message-model.js';
import { findMessage, findSent, reread, saveMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/sql.js';
import type { Conversations } from '../conversation/conversations.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { MAX_FAILED_PROBES, pausedScopeOf } from '../runtime/pause-rules.js';
import { advanceStatus, handleSendFailure } from './delivery.js';

/** Applies a receipt to its message, or stores it until the response to that send has come. */
export async function storeReceipt(conversations: Conversations, channel: string, receipt: Receipt): Promise<void> {
  let found: Message | undefined;
  await conversations.findAndUpdateForWebhook(
    async (tx) => {
      found = await findOrStoreEarly(tx, channel, receipt);
      return found && lockConversation(tx, found.conversationId);
    },
    async (update) => {
      const message = found && (await reread(update.tx, found));
      if (message?.direction !== 'out') return;
      const knownId = message.providerId;
      await applyReceipt(update, message, receipt);
      if (message.providerId !== knownId) await applyEarlyReceipts(update, message);
    },
  );
}

/** The provider's id has just become known, from the send's response or from a receipt with our reference. */
export async function applyEarlyReceipts(update: ConversationUpdate, message: StoredOutbound): Promise<void> {
  const { channel, providerId } = message;
  if (providerId === undefined) return;
  await lockProviderId(update.tx, channel, providerId);
  for (const receipt of await takeEarlyReceipts(update.tx, channel, providerId))
    await applyReceipt(update, message, receipt);
}

/** Receipts come twice, in any order, and for earlier attempts. */
async function applyReceipt(update: ConversationUpdate, message: StoredOutbound, receipt: Receipt): Promise<void> {
  // It may end the wait of a send whose outcome was unknown, or a back-off.
  if (message.status === 'sending' || message.status === 'queued') update.wakeQueue('out');
  if (receipt.status === 'failed') return applyFailure(update, message, receipt);

  const { providerId, status } = receipt;
  // A late `sent` receipt does not undo a failure. Only `delivered` or `read` does.
  if (status === 'sent' && hasFailed(message, providerId)) return;
  await advanceStatus(update, message, status, providerId);
  update.log('debug', { messageId: message.id, status }, 'receipt');
}

async function applyFailure(
  update: ConversationUpdate,
  message: StoredOutbound,
  { providerId, failure, provisional }: Extract<Receipt, { status: 'failed' }>,
): Promise<void> {
  const { status, progress } = message;
  const { failedIds = [] } = progress;
  if (failedIds.includes(providerId)) {
    const bringsErrorCode = !provisional && failedIds.at(-1) === providerId && needsErrorCode(message, failure);
    return bringsErrorCode ? handleSendFailure(update, message, failure, 'receipt') : undefined;
  }
  const isCurrent = status === 'sending' || (status === 'sent' && (message.providerId ?? providerId) === providerId);
  if (!isCurrent) return;

  message.providerId = providerId;
  if (status === 'sending' && message.body.announce && !progress.failedIds) progress.unannounced = true;
  progress.failedIds = [...failedIds, providerId].slice(-MAX_FAILED_PROBES);
  progress.failedSends = (progress.failedSends ?? 0) + 1;
  if (failure.kind === 'unauthorized') {
    update.afterCommit(() => update.services.channels.get(message.channel)?.health.record('receipt', failure));
  }
  if (!provisional) return handleSendFailure(update, message, failure, 'receipt');
  // What to do depends on the error code, which a second receipt brings. Until `errorCodeWait` is over the attempt is
  // open again.
  progress.provisional = failure;
  Object.assign(message, { status: 'sending', dueAt: Date.now() + update.services.timing.errorCodeWait });
  await saveMessage(update.tx, message);
  update.wakeQueue('out');
}

function hasFailed({ status, reason, progress }: StoredOutbound, providerId: string): boolean {
  const refused =
    status === 'held' ||
    (status === 'queued' && reason === 'account' && progress.pause !== undefined) ||
    (status === 'failed' && reason !== 'unknown' && reason !== 'expired');
  return refused || (progress.failedIds?.includes(providerId) ?? false);
}

/** After `errorCodeWait`, an error code matters only if it changes what happens next. */
function needsErrorCode({ status, reason, progress }: StoredOutbound, failure: Failure): boolean {
  if (status === 'sending') return progress.provisional !== undefined;
  const actionable =
    failure.kind === 'rejected' &&
    (['window_closed', 'opted_out'].includes(failure.reason) || pausedScopeOf(failure) !== undefined);
  return actionable && status === 'failed' && reason === 'other';
}

async function findOrStoreEarly(tx: Transaction, channel: string, receipt: Receipt): Promise<Message | undefined> {
  const referred = receipt.reference === undefined ? undefined : await findMessage(tx, receipt.reference);
  const known = referred?.channel === channel ? referred : await findSent(tx, channel, receipt.providerId);
  if (known) return known;

  await lockProviderId(tx, channel, receipt.providerId);
  const justSent = await findSent(tx, channel, receipt.providerId);
  if (!justSent) await storeEarlyReceipt(tx, channel, receipt);
  return justSent;
}
