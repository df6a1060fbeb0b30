import type { Failure, Receipt } from '../../../adapters/contract.js';
import { lockConversation } from '../../store/conversations.js';
import { keepEarlyReceipt, lockProviderId } from '../../store/early-receipts.js';
import { findMessage, findSent, reread, type Message, type OutboundRow } from '../../store/messages.js';
import type { Transaction } from '../../store/sql.js';
import type { Conversations } from '../conversations.js';
import type { Edit } from '../edit.js';
import { advanceStatus, fail } from './delivery.js';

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
      if (message?.direction === 'out') await applyReceipt(edit, message, receipt);
    },
  );
}

/** Receipts come twice, in any order, and for earlier attempts. */
export async function applyReceipt(edit: Edit, message: OutboundRow, receipt: Receipt): Promise<void> {
  const { providerId, status } = receipt;
  const { failedIds = [] } = message.progress;
  // MessageBird reports one failure twice, and only one of the two has the code that says what to do.
  if (receipt.status === 'failed' && explains(receipt.failure, message) && failedIds.at(-1) === providerId) {
    return fail(edit, message, receipt.failure);
  }
  if (failedIds.includes(providerId) && (status === 'failed' || status === 'sent')) return;
  // It ends the wait of a send whose outcome was unknown, or a back-off.
  if (message.status === 'sending' || message.status === 'queued') edit.wakes.add('out');

  if (receipt.status !== 'failed') {
    await advanceStatus(edit, message, receipt.status, providerId);
    edit.log('debug', { messageId: message.id, status }, 'receipt');
  } else if (
    message.status === 'sending' ||
    (message.status === 'sent' && (message.providerId ?? providerId) === providerId)
  ) {
    message.progress.failedIds = [...failedIds.slice(-9), providerId];
    await fail(edit, message, receipt.failure);
  }
}

function explains(failure: Failure, { status, reason }: OutboundRow): boolean {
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
