import { toConversation, type Conversation, type ConversationRow } from './conversations.js';
import { STORE_VERSION } from './migrations.js';
import type { Sql, Transaction } from './sql.js';

// PostgreSQL only. A node leases all of its conversations at once, by its row in `nodes`, on the database's clock.
// Each change of owner raises the version, so that a late copy of a row never passes for the newer one.

export const NOTIFY_TOPIC = 'directline_relay';
export const EVERY_NODE = '*';

/** A lease that ends this much later than a new one would was renewed before the database's clock was set back. */
const MAX_AHEAD_MS = 20_000;

export interface Peer {
  id: string;
  load: number;
  /** The names of its channels, and its bots as `botEntry` writes them. A channel's name has no space. */
  channels: string[];
}

export const botEntry = (bot: string) => `bot ${bot}`;

/** Safe to repeat, should its response be lost. */
export async function registerNode(sql: Sql, id: string, leaseMs: number): Promise<void> {
  await sql.run`
    insert into nodes (id, channels, format, expires_at)
    values (${id}, '{}', ${STORE_VERSION}, now() + ${leaseMs} * interval '1 ms')
    on conflict do nothing`;
}

/**
 * `lost` once another node has declared this one dead. Until then nothing has been taken from it. `resumed` if it had
 * run out, or the database's clock has been set.
 */
export async function renewLease(sql: Sql, id: string, load: number, channels: string[], leaseMs: number) {
  const row = await sql.one<{ unbroken: boolean }>`
    update nodes set expires_at = now() + ${leaseMs} * interval '1 ms', load = ${load}, channels = ${channels}
    from nodes before where nodes.id = ${id} and before.id = ${id} and not nodes.dead
    returning before.expires_at between now() and now() + ${leaseMs + MAX_AHEAD_MS} * interval '1 ms' as unbroken`;
  if (!row) return 'lost';
  return row.unbroken ? 'extended' : 'resumed';
}

/** The row stays for a while, so that anything still written under the node's id is freed as well. */
export async function retireNode(sql: Sql, id: string): Promise<void> {
  await sql.run`
    insert into nodes (id, channels, dead, expires_at) values (${id}, '{}', true, now())
    on conflict (id) do update set dead = true, expires_at = now()`;
}

/**
 * Declares dead the nodes whose lease has run out, and forgets those long dead. A step of the database's clock makes
 * every lease look so, which a node can tell by its own.
 */
export async function retireExpired(sql: Sql, node: string, leaseMs: number): Promise<void> {
  const longestMs = leaseMs + MAX_AHEAD_MS;
  await sql.run`
    update nodes set dead = true
    where not dead and expires_at not between now() and now() + ${longestMs} * interval '1 ms' and exists (
      select 1 from nodes where id = ${node} and expires_at between now() and now() + ${longestMs} * interval '1 ms')`;
  await sql.run`
    delete from nodes n where dead and expires_at < now() - interval '1 hour'
      and not exists (select 1 from conversations where owner = n.id and active = 1)`;
}

/** Frees conversations of dead nodes, and gives their number. */
export function freeOrphans(sql: Sql, limit: number): Promise<number> {
  return sql.run`
    update conversations set owner = null, version = version + 1 where id = any (array(
      select id from conversations where active = 1 and owner = any (array(select id from nodes where dead))
      limit ${limit} for update skip locked))`;
}

/** Other nodes that serve one of these channels and have at least `leftMs` of their lease left, least loaded first. */
export function peersOf(sql: Sql, node: string, channels: string[], leftMs: number): Promise<Peer[]> {
  return sql.all<Peer>`
    select id, load, channels from nodes
    where id <> ${node} and channels && ${channels} and not dead and expires_at > now() + ${leftMs} * interval '1 ms'
    order by load`;
}

export async function anyNodeAlive(sql: Sql): Promise<boolean> {
  return (await sql.one`select 1 from nodes where not dead and expires_at > now() limit 1`) !== undefined;
}

export async function ownedBy(sql: Sql, node: string): Promise<number[]> {
  const rows = await sql.all<{ id: number }>`select id from conversations where owner = ${node} and active = 1`;
  return rows.map((row) => row.id);
}

/**
 * Claims conversations that have no owner, and flags them for `takeFlagged`. Gives their number. One whose thread is
 * with a bot that this node lacks is left to a node that has the bot, if there is any.
 */
export function claimUnowned(sql: Sql, node: string, served: string[], limit: number): Promise<number> {
  return sql.run`
    update conversations set owner = ${node}, nudged = 1, version = version + 1 where id = any (array(
      select id from conversations c
      cross join lateral (select 'bot ' || substring(state from '^[{]"thread":[{][^{}]*?"bot":"([^"]*)"') as bot) thread
      where active = 1 and owner is null and channel = any (${served})
        and (thread.bot is null or thread.bot = any (${served}) or not exists (
          select 1 from nodes where not dead and expires_at > now() and channels @> array[c.channel, thread.bot]))
      limit ${limit} for update of c skip locked))`;
}

/** Gives a node's flagged conversations (claimed, handed to it, or changed elsewhere), and clears the flags. */
export async function takeFlagged(tx: Sql, node: string, limit: number): Promise<Conversation[]> {
  const rows = await tx.all<ConversationRow>`
    update conversations set nudged = 0 where id = any (array(
      select id from conversations where nudged = 1 and owner = ${node} limit ${limit} for update skip locked))
    returning *`;
  return rows.map(toConversation);
}

/** The owner polls for this flag. A notification only makes it find the flag sooner. */
export function flagChanged(tx: Transaction, conversationId: number): Promise<void> {
  return tx.apply`update conversations set nudged = 1 where id = ${conversationId} and nudged = 0`;
}

export async function notifyNode(sql: Sql, node: string): Promise<void> {
  await sql.run`select pg_notify(${NOTIFY_TOPIC}, ${node})`;
}

/** Gives conversations to another node, or to nobody, and returns the ids that moved. */
export async function handOver(sql: Sql, from: string, to: string | undefined, ids: number[]): Promise<number[]> {
  const rows = await sql.all<{ id: number }>`
    update conversations set owner = ${to}, nudged = 1, version = version + 1 where id = any (array(
      select id from conversations where id = any (${ids}) and owner = ${from} for update skip locked))
    returning id`;
  await sql.run`update nodes set load = load + ${rows.length} where id = ${to}`;
  return rows.map((row) => row.id);
}

/** The nodes that hold a lease, and how many conversations each last said it had. PostgreSQL only. */
export function liveNodes(sql: Sql): Promise<{ id: string; load: number }[]> {
  return sql.all`select id, load from nodes where not dead and expires_at > now() order by id`;
}
