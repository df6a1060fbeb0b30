import { toClaimed, type Claimed, type ClaimedRow } from './conversations.js';
import type { Sql } from './sql.js';

// PostgreSQL only. A node leases all of its conversations at once, by its row in `nodes`, on the database's clock.

export const WAKE_TOPIC = 'directline_relay';
export const EVERY_NODE = '*';

export interface Peer {
  id: string;
  load: number;
  channels: string[];
}

export async function registerNode(sql: Sql, id: string, channels: string[], leaseMs: number): Promise<void> {
  await sql.run`
    insert into nodes (id, channels, expires_at) values (${id}, ${channels}, now() + ${leaseMs} * interval '1 ms')`;
}

/** Fails once another node has declared this one dead. Until then nothing has been taken from it. */
export async function renewLease(sql: Sql, id: string, load: number, channels: string[], leaseMs: number) {
  const renewed = await sql.run`
    update nodes set expires_at = now() + ${leaseMs} * interval '1 ms', load = ${load}, channels = ${channels}
    where id = ${id} and not dead`;
  return renewed === 1;
}

/** The row stays for a while, so that anything still written in the node's name is freed as well. */
export async function retireNode(sql: Sql, id: string): Promise<void> {
  await sql.run`
    insert into nodes (id, channels, dead, expires_at) values (${id}, '{}', true, now())
    on conflict (id) do update set dead = true, expires_at = now()`;
}

/** Frees conversations of nodes whose lease has run out, and gives their number. */
export async function freeOrphans(sql: Sql, limit: number): Promise<number> {
  await sql.run`update nodes set dead = true where not dead and expires_at < now()`;
  await sql.run`
    delete from nodes n where dead and expires_at < now() - interval '1 hour'
      and not exists (select 1 from conversations where owner = n.id and active = 1)`;
  return sql.run`
    update conversations set owner = null where id in (
      select id from conversations where active = 1 and owner = any (array(select id from nodes where dead))
      limit ${limit} for update skip locked)`;
}

export async function livePeers(sql: Sql): Promise<Peer[]> {
  return sql.all<Peer>`select id, load, channels from nodes where not dead and expires_at > now() order by load`;
}

/** Takes conversations that have no owner. */
export async function claimUnowned(sql: Sql, node: string, channels: string[], limit: number): Promise<Claimed[]> {
  const rows = await sql.all<ClaimedRow>`
    update conversations c set owner = ${node}, nudged = 0 where id in (
      select id from conversations where active = 1 and owner is null and channel = any (${channels})
      limit ${limit} for update skip locked)
    returning c.*, true as queued`;
  return rows.map(toClaimed);
}

/** The node's own conversations that another node has changed or handed to it. */
export async function takeNudged(sql: Sql, node: string, limit: number): Promise<Claimed[]> {
  const rows = await sql.all<ClaimedRow>`
    update conversations c set nudged = 0 where id in (
      select id from conversations where nudged = 1 and owner = ${node} limit ${limit} for update skip locked)
    returning c.*, true as queued`;
  return rows.map(toClaimed);
}

/** The flag is what counts. The notification only spares the owner the wait for its next look. */
export async function nudge(tx: Sql, conversationId: number): Promise<void> {
  await tx.run`update conversations set nudged = 1 where id = ${conversationId} and nudged = 0`;
}

/** For a node that may have missed the outcome of one of its own commits. */
export async function nudgeAllOf(sql: Sql, node: string): Promise<void> {
  await sql.run`update conversations set nudged = 1 where owner = ${node} and active = 1 and nudged = 0`;
}

export async function wakeNode(sql: Sql, node: string): Promise<void> {
  await sql.run`select pg_notify(${WAKE_TOPIC}, ${node})`;
}

/** Gives conversations to another node, or to nobody, and returns the ids that moved. */
export async function handOver(sql: Sql, from: string, to: string | undefined, ids: number[]): Promise<number[]> {
  const rows = await sql.all<{ id: number }>`
    update conversations set owner = ${to}, nudged = 1 where id in (
      select id from conversations where id = any (${ids}) and owner = ${from} for update skip locked)
    returning id`;
  await sql.run`update nodes set load = load + ${rows.length} where id = ${to}`;
  return rows.map((row) => row.id);
}

/** Books the next free moment of a send rate that all nodes share, and gives the wait for it in milliseconds. */
export async function bookSendSlot(sql: Sql, name: string, spacingMs: number): Promise<number> {
  const row = await sql.one<{ wait: number }>`
    with clock as (select extract(epoch from clock_timestamp())::float8 * 1000 as now)
    insert into send_slots (name, next_at) select ${name}, now + ${spacingMs} from clock
    on conflict (name) do update set next_at = greatest(send_slots.next_at + ${spacingMs}, excluded.next_at)
    returning next_at - ${spacingMs} - (select now from clock) as wait`;
  return row?.wait ?? 0;
}
