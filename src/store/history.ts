import type { Contact, Conversation, ConversationRow } from './conversations.js';
import { toMessage, type Direction, type Message, type MessageRow } from './message-model.js';
import type { Sql } from './sql.js';

// Reading messages for an operator, a page at a time. A page goes on from a `seq`.

const PAST_LAST_SEQ = Number.MAX_SAFE_INTEGER;

export async function messagesAfter(sql: Sql, conversationId: number, limit: number, seq = 0): Promise<Message[]> {
  const rows = await sql.all<MessageRow>`
    select * from messages where conversation_id = ${conversationId} and seq > ${seq} order by seq limit ${limit}`;
  return rows.map(toMessage);
}

export async function messagesBefore(
  sql: Sql,
  conversationId: number,
  limit: number,
  seq = PAST_LAST_SEQ,
): Promise<Message[]> {
  const rows = await sql.all<MessageRow>`
    select * from messages where conversation_id = ${conversationId} and seq < ${seq} order by seq desc limit ${limit}`;
  return rows.map(toMessage);
}

export interface DeadLetterFilter {
  channel?: string;
  direction?: Direction;
  reason?: string;
}

/** Newest first, each with its customer. */
export async function deadLettersBefore(
  sql: Sql,
  { channel, direction, reason }: DeadLetterFilter,
  limit: number,
  seq = PAST_LAST_SEQ,
): Promise<({ message: Message } & Pick<Conversation, 'userId' | 'contact'>)[]> {
  const rows = await sql.all<MessageRow & Pick<ConversationRow, 'user_id' | 'contact'>>`
    select m.*, c.user_id, c.contact from (
      select * from messages
      where status = 'failed' and seq < ${seq} and channel = coalesce(${channel}, channel)
        and direction = coalesce(${direction}, direction) and reason = coalesce(${reason}, reason)
      order by seq desc limit ${limit}) m
    join conversations c on c.id = m.conversation_id order by m.seq desc`;
  return rows.map((row) => ({
    message: toMessage(row),
    userId: row.user_id,
    contact: JSON.parse(row.contact) as Contact,
  }));
}

/** Oldest first, from after one `seq` up to and including another. */
export async function deadLettersBetween(
  sql: Sql,
  { channel, direction, reason }: DeadLetterFilter,
  limit: number,
  [after, last]: readonly [number, number],
): Promise<Message[]> {
  const rows = await sql.all<MessageRow>`
    select * from messages
    where status = 'failed' and seq > ${after} and seq <= ${last} and channel = coalesce(${channel}, channel)
      and direction = coalesce(${direction}, direction) and reason = coalesce(${reason}, reason)
    order by seq limit ${limit}`;
  return rows.map(toMessage);
}
