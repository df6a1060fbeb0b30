import type { Failure, Receipt } from '../../../adapters/contract.js';
import { lockConversation } from '../../store/conversations.js';
import { keepEarlyReceipt, lockProviderId, takeEarlyReceipts } from '../../store/early-receipts.js';
import type { Message, OutboundRow } from '../../store/message-model.js';
import { findMessage, findSent, reread, saveMessage } from '../../store/messages.js';
import type { Transaction } from '../../store/sql.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Edit } from '../conversation/update.js';
import { advanceStatus, fail } from './delivery.js';

/** A send that is accepted may be billed though it then fails, so such sends are not repeated for a whole day. */
const MAX_FAILED_SENDS = 10;

/** Applies a receipt to its message, or keeps it for a send whose answer is still on its way. */
export async function takeReceipt(conversations: Conversations, channel: string, receipt: Receipt): Promise<void> {
  let found: Message | undefined;
  await conversations.amendFound(
    async (tx) => {
      found = await matchOrKeep(tx, channel, receipt);
      return found && lockConversation(tx, found.conversationId);
    },
    async (edit) => {
      const message = found && (await reread(edit.tx, found));
      if (message?.direction !== 'out') return;
      const knownId = message.providerId;
      await applyReceipt(edit, message, receipt);
      if (message.providerId !== knownId) await applyEarlyReceipts(edit, message);
    },
  );
}

/** The provider's id has just become known, from the send's answer or from a receipt with our reference. */
export async function applyEarlyReceipts(edit: Edit, message: OutboundRow): Promise<void> {
  const { channel, providerId } = message;
  if (providerId === undefined) return;
  await lockProviderId(edit.tx, channel, providerId);
  for (const receipt of await takeEarlyReceipts(edit.tx, channel, providerId))
    await applyReceipt(edit, message, receipt);
}

/** Receipts come twice, in any order, and for earlier attempts. */
async function applyReceipt(edit: Edit, message: OutboundRow, receipt: Receipt): Promise<void> {
  // It may end the wait of a send whose outcome was unknown, or a back-off.
  if (message.status === 'sending' || message.status === 'queued') edit.wakes.add('out');
  if (receipt.status === 'failed') return applyFailure(edit, message, receipt);

  const { providerId, status } = receipt;
  // `sent` comes before a failure, whenever it arrives. Only a delivery disproves one.
  if (status === 'sent' && hasFailed(message, providerId)) return;
  await advanceStatus(edit, message, status, providerId);
  edit.log('debug', { messageId: message.id, status }, 'receipt');
}

async function applyFailure(
  edit: Edit,
  message: OutboundRow,
  { providerId, failure, provisional }: Extract<Receipt, { status: 'failed' }>,
): Promise<void> {
  const { status, progress } = message;
  const { failedIds = [] } = progress;
  if (failedIds.includes(providerId)) {
    const explains = !provisional && failedIds.at(-1) === providerId && wantsExplaining(message, failure);
    return explains ? fail(edit, message, failure) : undefined;
  }
  const isCurrent = status === 'sending' || (status === 'sent' && (message.providerId ?? providerId) === providerId);
  if (!isCurrent) return;

  message.providerId = providerId;
  progress.failedIds = [...failedIds, providerId].slice(-MAX_FAILED_SENDS);
  if (failure.kind === 'unauthorized') {
    edit.afterCommit(() => edit.services.channels.get(message.channel)?.health.record('receipt', failure));
  }
  if (failure.kind === 'retry' && progress.failedIds.length >= MAX_FAILED_SENDS) {
    return fail(edit, message, { kind: 'rejected', reason: 'other', cause: failure.cause });
  }
  if (!provisional) return fail(edit, message, failure);
  // The code says what to do, so the message is an open attempt again until that has had time to come.
  progress.provisional = failure;
  Object.assign(message, { status: 'sending', dueAt: Date.now() + edit.services.timing.errorCodeWait });
  await saveMessage(edit.tx, message);
  edit.wakes.add('out');
}

function hasFailed({ status, reason, progress }: OutboundRow, providerId: string): boolean {
  const refused = status === 'held' || (status === 'failed' && reason !== 'unknown' && reason !== 'expired');
  return refused || (progress.failedIds?.includes(providerId) ?? false);
}

/** Once the wait for a code is over, only one that changes what happens next is of use. */
function wantsExplaining({ status, reason, progress }: OutboundRow, failure: Failure): boolean {
  if (status === 'sending') return progress.provisional !== undefined;
  const actionable = failure.kind === 'rejected' && ['window_closed', 'opted_out'].includes(failure.reason);
  return actionable && status === 'failed' && reason === 'other';
}

async function matchOrKeep(tx: Transaction, channel: string, receipt: Receipt): Promise<Message | undefined> {
  const referred = receipt.reference === undefined ? undefined : await findMessage(tx, receipt.reference);
  const known = referred?.channel === channel ? referred : await findSent(tx, channel, receipt.providerId);
  if (known) return known;

  await lockProviderId(tx, channel, receipt.providerId);
  const justSent = await findSent(tx, channel, receipt.providerId);
  if (!justSent) await keepEarlyReceipt(tx, channel, receipt);
  return justSent;
}
