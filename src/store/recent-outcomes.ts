import type { Direction, StoredOutbound } from './message-model.js';
import type { Sql } from './sql.js';

// How a channel's latest messages ended. What the relay itself chose not to pass on is left out.

/** No index has messages by channel, so only this many on each side of a known one are read. */
const ROWS_AROUND = 2000;

export interface Queue {
  channel: string;
  direction: Direction;
}

export interface Outcome {
  seq: number;
  status: string;
  conversation_id: number;
  origin: string | null;
  reason: string | null;
  cause: string | null;
}

export type Period = readonly [from: number, until: number];

/** The last message that became a dead letter in the period, and how long after its last try. */
export async function lastDeadLetter(sql: Sql, { channel, direction }: Queue, [from, until]: Period) {
  const row = await sql.one<{ seq: number; progress: string; updated_at: number }>`
    select seq, progress, updated_at from messages
    where status = 'failed' and channel = ${channel} and direction = ${direction}
      and reason not in ('opted_out', 'flood', 'restored') and updated_at between ${from} and ${until}
    order by seq desc limit 1`;
  if (!row) return undefined;
  const { lastTryAt = row.updated_at, failedIds } = JSON.parse(row.progress) as StoredOutbound['progress'];
  return { seq: row.seq, receiptDelay: failedIds ? row.updated_at - lastTryAt : 0 };
}

/**
 * Messages that ended in the period, newest first: those near `seq`, and the newest in the store. One that has no
 * receipt counts only if it was sent before `sentBefore`.
 */
export async function recentOutcomes(
  sql: Sql,
  queue: Queue,
  period: Period,
  { seq, sentBefore }: { seq: number; sentBefore: number },
  limit: number,
) {
  const newest = (await sql.one<{ seq: number | null }>`select max(seq) as seq from messages`)?.seq ?? seq;
  // Towards the bot, only a customer's message has an origin.
  const between = (low: number, high: number) => sql.all<Outcome>`
    select seq, status, conversation_id, origin, reason, cause from messages
    where seq between ${low} and ${high} and channel = ${queue.channel} and direction = ${queue.direction}
      and (status in ('sent', 'delivered', 'read') or (status = 'failed' and reason not in ('opted_out', 'flood', 'restored')))
      and (direction = 'out' or origin is not null) and updated_at between ${period[0]} and ${period[1]}
      and (status <> 'sent' or updated_at <= ${sentBefore})
    order by seq desc limit ${limit}`;
  const top = Math.max(newest - ROWS_AROUND, seq + ROWS_AROUND);
  return [...(await between(top + 1, newest)), ...(await between(seq - ROWS_AROUND, seq + ROWS_AROUND))].slice(
    0,
    limit,
  );
}
