import type { Message } from '../../store/message-model.js';
import { findMessage, partsOf } from '../../store/messages.js';
import type { Sql } from '../../store/sql.js';
import { noSuchMessage } from './refused.js';

/** In order of progress. A message in several parts has the status of the part that is furthest behind. */
const STATUSES = ['failed', 'queued', 'sent', 'delivered', 'read'] as const;
type DeliveryStatus = (typeof STATUSES)[number];

function statusOf({ status, progress }: Message): DeliveryStatus {
  // The provider accepted it, and a failure receipt without an error code is waiting for the one that has it.
  if (status === 'sending' && 'provisional' in progress) return 'sent';
  if (status === 'cancelled' || status === 'replaced') return 'failed';
  return STATUSES.find((known) => known === status) ?? 'queued';
}

/** A message's status, and the part that decides it. A part that was replaced by plain text counts as that text. */
export async function deliveryStatusOf(sql: Sql, id: string): Promise<{ status: DeliveryStatus; part: Message }> {
  const message = await findMessage(sql, id);
  if (!message) throw noSuchMessage();
  const isWhole = message.origin === id || message.status === 'replaced';
  const parts = isWhole ? await partsOf(sql, message.conversationId, message.origin ?? id) : [];
  const rank = (part: Message) => STATUSES.indexOf(statusOf(part));
  const [part = message] = parts.filter(({ status }) => status !== 'replaced').sort((a, b) => rank(a) - rank(b));
  return { status: statusOf(part), part };
}
