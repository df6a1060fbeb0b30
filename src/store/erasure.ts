import { addressesOf } from './conversations.js';
import { addressDigest } from './lists.js';
import type { Sql } from './sql.js';

/** The conversations that an address leads to on a channel, one for each business address, latest first. */
export async function conversationsOf(sql: Sql, channel: string, address: string): Promise<number[]> {
  // A plus sign is easily lost in a URL, and providers disagree on it.
  const variant = address.startsWith('+') ? address.slice(1) : `+${address.trim()}`;
  const rows = await sql.all<{ id: number }>`
    select distinct c.id, c.heard_at from addresses a join conversations c on c.id = a.conversation_id
    where a.address in (${address}, ${variant}) and a.channel = ${channel} order by c.heard_at desc`;
  return rows.map((row) => row.id);
}

export async function eraseConversation(tx: Sql, channel: string, id: number): Promise<void> {
  for (const address of await addressesOf(tx, id)) await forgetListedAddress(tx, channel, address);
  await tx.run`
    delete from early_receipts
    where channel = ${channel} and provider_id in (select provider_id from messages where conversation_id = ${id})`;
  await tx.run`delete from messages where conversation_id = ${id}`;
  await tx.run`delete from prompts where conversation_id = ${id}`;
  await tx.run`delete from files where conversation_id = ${id}`;
  await tx.run`delete from jobs where conversation_id = ${id}`;
  await tx.run`delete from addresses where conversation_id = ${id}`;
  await tx.run`delete from conversations where id = ${id}`;
}

/** An opt-out or a block goes on working from the digest alone. */
export async function forgetListedAddress(tx: Sql, channel: string, address: string): Promise<void> {
  await tx.run`
    update listed set address = null
    where channel = ${channel} and list in ('opt-outs', 'blocked') and digest = ${addressDigest(address)}`;
}
