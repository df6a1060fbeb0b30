import type { Failure, RejectionReason } from '../../../adapters/contract.js';
import { countSegments } from '../../content/text/sms-segments.js';
import { asPlainText, outboundText } from '../../content/to-customer/plain-text.js';
import type { OutboundRow, Status } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { optOut } from '../conversation/consent.js';
import { bury, requeue, retryLater } from '../conversation/dead-letters.js';
import { queueParts, unask } from '../conversation/prompts.js';
import type { Edit } from '../conversation/update.js';
import { hold } from '../conversation/window.js';
import { audienceOf, capabilitiesOf } from '../runtime/services.js';

// What follows from a send's success or failure, whether the answer or a receipt brings the news.

const RANKS: Partial<Record<Status, number>> = { sent: 1, delivered: 2, read: 3, replaced: 4, cancelled: 4 };
/** Refusals that may be the fault of a button or a file, and not of the words. */
const FORM_FAULTS = new Set<RejectionReason>(['media', 'content', 'other']);

/** A status never goes backwards. */
export async function advanceStatus(
  edit: Edit,
  message: OutboundRow,
  status: 'sent' | 'delivered' | 'read',
  providerId: string | undefined,
) {
  const before = RANKS[message.status] ?? 0;
  if ((RANKS[status] ?? 0) <= before) return;
  Object.assign(message, { status, providerId: providerId ?? message.providerId, reason: undefined, cause: undefined });
  await saveMessage(edit.tx, message);
  if (before === 0) await accepted(edit, message);
  if (status !== 'sent') stopAwaitingReceipt(edit, message);
}

async function accepted(edit: Edit, { id, body, attempts, progress, channel }: OutboundRow): Promise<void> {
  const { awaitReceipt } = edit.channel;
  const { receipts, sms } = capabilitiesOf(edit.channel, body.transport);
  if (awaitReceipt && receipts) edit.state.awaitedReceipt = { messageId: id, until: Date.now() + awaitReceipt };
  if (body.announce && !progress.failedIds) await edit.toBotInTime(body.announce);

  const { metrics, replyTimes } = edit.services;
  edit.log('info', { messageId: id, answers: body.answers, attempts }, 'sent to the customer');
  edit.afterCommit(() => {
    if (body.from !== 'operator') replyTimes.replied(edit.conversation.id);
    if (!sms || body.content.type === 'file') return;
    const { encoding, segments } = countSegments(outboundText(body.content));
    metrics.smsSegments.inc({ channel, encoding }, segments);
  });
}

export async function fail(edit: Edit, message: OutboundRow, failure: Failure): Promise<void> {
  stopAwaitingReceipt(edit, message);
  const { content, transport, promptId, from } = message.body;
  // A form's later questions are the relay's, and may be answered ahead.
  if (from !== 'relay') await unask(edit, promptId);
  if (failure.kind !== 'rejected') return retryLater(edit, message, failure);

  const { reason, cause } = failure;
  // A late receipt tells of the past, which the customer's next message may have overtaken.
  const wroteSince = (edit.state.wroteAt ?? 0) > (message.progress.lastTryAt ?? 0);
  if (reason === 'window_closed' && content.type !== 'template') {
    if (wroteSince) return requeue(edit, message, 0, reason, cause);
    if (edit.channel.reopenTemplate) {
      edit.state.windowShut = true;
      return hold(edit, message);
    }
  }
  if (reason === 'opted_out' && !wroteSince && capabilitiesOf(edit.channel, transport).sms)
    await optOut(edit, 'provider');
  if (FORM_FAULTS.has(reason) && content.type !== 'text' && content.type !== 'template') {
    return replaceWithText(edit, message, reason, cause);
  }
  return bury(edit, message, reason, cause);
}

async function replaceWithText(edit: Edit, message: OutboundRow, reason: string, cause: string): Promise<void> {
  Object.assign(message, { status: 'replaced', reason, cause });
  await saveMessage(edit.tx, message);
  const { body, origin, providerId } = message;
  const parts = asPlainText(body.content, audienceOf(edit.channel, body.transport));
  // One that the provider had accepted has been announced already.
  const announce = providerId === undefined ? body.announce : undefined;
  const messageIds = await queueParts(edit, parts, { ...body, announce }, { origin, first: true });
  edit.log('warn', { messageId: message.id, messageIds, reason, cause }, 'refused; sending it as plain text');
}

function stopAwaitingReceipt(edit: Edit, message: OutboundRow): void {
  if (edit.state.awaitedReceipt?.messageId !== message.id) return;
  edit.state.awaitedReceipt = undefined;
  edit.wakes.add('out');
}
