import { conversationsOf } from './conversation-search.js';
import { addressesOf, lockConversation, toConversation, type Conversation } from './conversations.js';
import { addressDigest } from './lists.js';
import type { Sql } from './sql.js';

/** Locks all of a customer's conversations on a channel, following each of their addresses to the others. */
export async function lockAllOfCustomer(tx: Sql, channel: string, address: string): Promise<Conversation[]> {
  const addresses = new Set([address]);
  const locked = new Map<number, Conversation>();
  for (const known of addresses) {
    for (const { id } of await conversationsOf(tx, known, channel)) {
      const row = locked.has(id) ? undefined : await lockConversation(tx, id);
      if (!row) continue;
      locked.set(id, toConversation(row));
      for (const other of await addressesOf(tx, id)) addresses.add(other);
    }
  }
  return [...locked.values()];
}

export async function eraseConversation(tx: Sql, { id, channel, userId, contact }: Conversation): Promise<void> {
  const addresses = new Set([userId, contact.phone ?? contact.address, ...(await addressesOf(tx, id))]);
  for (const address of addresses) await forgetListedAddress(tx, channel, address);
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

/** An opt-out or a block goes on working from the digest alone. Says whether there was an address to forget. */
export async function forgetListedAddress(tx: Sql, channel: string, address: string): Promise<boolean> {
  const changed = await tx.run`
    update listed set address = null
    where channel = ${channel} and list in ('opt-outs', 'blocked') and digest = ${addressDigest(address)}
      and address is not null`;
  return changed > 0;
}
