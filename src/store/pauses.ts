import type { Sql, Transaction } from './sql.js';

/** A lasting failure of an account or a sender, which all nodes share. These keys are stored. */
export interface Pause {
  readonly channel: string;
  /** Names what is paused, for people too. It is empty for the whole channel, and never holds a customer's address. */
  readonly scope: string;
  readonly cause: string;
  readonly advice: string;
  readonly since: number;
  /** The conversation that failed first. */
  readonly openedBy: number;
  /** When the wait for the next probe began. */
  readonly failedAt: number;
  /** Failures in a row, which lengthen the wait of a probe that has failed before. */
  readonly failures: number;
  /** Failures of further conversations, which lengthen the wait of a probe that has not. */
  readonly confirmations: number;
  /** Set if receipts report the failure: the longest that one has taken. */
  readonly receiptDelay?: number;
  /** The one send that is let through. */
  readonly probe?: Probe;
  /**
   * `by` is the probe that succeeded. Without one, nothing was left to send. `wasLocal` if nothing shows that the
   * failure went beyond the messages that had it already.
   */
  readonly ended?: { readonly at: number; readonly by?: Probe; readonly wasLocal?: boolean };
}

interface Probe {
  readonly messageId: string;
  readonly at: number;
  /** The message has failed in this way before. */
  readonly isRetry: boolean;
}

type PauseKey = Pick<Pause, 'channel' | 'scope'>;

export async function pausesOf(sql: Sql, channels: string[]): Promise<Pause[]> {
  const rows = await sql.all<{ state: string }>`select state from pauses where channel = any(${channels})`;
  return rows.map(({ state }) => JSON.parse(state) as Pause);
}

export async function findPause(sql: Sql, { channel, scope }: PauseKey): Promise<Pause | undefined> {
  const row = await sql.one<{
    state: string;
  }>`select state from pauses where channel = ${channel} and scope = ${scope}`;
  return row && (JSON.parse(row.state) as Pause);
}

/**
 * Stores a change, unless another transaction has made one since `before` was read. Reads take no lock, since every
 * send of a failing account reads the same row.
 */
export async function replacePause(tx: Sql, before: Pause | undefined, after: Pause): Promise<boolean> {
  const { channel, scope } = after;
  const [was, state] = [JSON.stringify(before), JSON.stringify(after)];
  if (was === state) return true;
  const changed = before
    ? await tx.run`update pauses set state = ${state} where channel = ${channel} and scope = ${scope} and state = ${was}`
    : await tx.run`insert into pauses (channel, scope, state) values (${channel}, ${scope}, ${state}) on conflict do nothing`;
  return changed === 1;
}

export async function deletePause(tx: Sql, pause: Pause): Promise<void> {
  await tx.run`
    delete from pauses where channel = ${pause.channel} and scope = ${pause.scope} and state = ${JSON.stringify(pause)}`;
}

/** An outbox that waits for a pause to end, described by its first message. */
export interface PausedOutbox {
  conversationId: number;
  messageId: string;
  /** The message has itself failed in this way. */
  failed: boolean;
  /** It may not be the probe before this time. */
  readyAt: number;
  proactive: boolean;
}

export function savePausedOutbox(tx: Transaction, { channel, scope }: PauseKey, outbox: PausedOutbox): Promise<void> {
  const { conversationId, messageId, failed, readyAt, proactive } = outbox;
  return tx.apply`
    insert into paused_outboxes (conversation_id, message_id, channel, scope, failed, ready_at, proactive)
    values (${conversationId}, ${messageId}, ${channel}, ${scope}, ${Number(failed)}, ${readyAt}, ${Number(proactive)})
    on conflict (conversation_id) do update
    set message_id = excluded.message_id, scope = excluded.scope, failed = excluded.failed,
        ready_at = excluded.ready_at, proactive = excluded.proactive`;
}

export function deletePausedOutbox(tx: Transaction, conversationId: number): Promise<void> {
  return tx.apply`delete from paused_outboxes where conversation_id = ${conversationId}`;
}

interface OutboxRow {
  conversation_id: number;
  message_id: string;
  failed: number;
  ready_at: number;
  proactive: number;
}

const toOutbox = (row: OutboxRow): PausedOutbox => ({
  conversationId: row.conversation_id,
  messageId: row.message_id,
  failed: row.failed === 1,
  readyAt: row.ready_at,
  proactive: row.proactive === 1,
});

/** One that has not failed comes first, and then the one that has been ready for longest. */
export async function nextToProbe(sql: Sql, { channel, scope }: PauseKey): Promise<PausedOutbox | undefined> {
  const row = await sql.one<OutboxRow>`
    select * from paused_outboxes where channel = ${channel} and scope = ${scope}
    order by failed, ready_at, proactive limit 1`;
  return row && toOutbox(row);
}

/** Replies come before proactive messages, and each oldest first. */
export async function nextToResume(sql: Sql, { channel, scope }: PauseKey, limit: number): Promise<PausedOutbox[]> {
  const rows = await sql.all<OutboxRow>`
    select * from paused_outboxes where channel = ${channel} and scope = ${scope}
    order by proactive, message_id limit ${limit}`;
  return rows.map(toOutbox);
}

export async function makeReadyToProbe(tx: Sql, conversationId: number): Promise<void> {
  await tx.run`update paused_outboxes set ready_at = 0 where conversation_id = ${conversationId}`;
}

/** Makes a conversation's paused messages due, and says whether any was not. */
export async function makePausedDue(tx: Sql, conversationId: number): Promise<boolean> {
  const changed = await tx.run`
    update messages set due_at = 0
    where conversation_id = ${conversationId} and direction = 'out' and status = 'queued' and reason = 'account'
      and due_at > 0`;
  return changed > 0;
}
