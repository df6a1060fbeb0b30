import {
  conversationAt,
  insertConversation,
  linkAddress,
  lockConversation,
  lockConversationAt,
  type Contact,
  type ConversationRow,
} from '../../store/conversations.js';
import type { Transaction } from '../../store/sql.js';

/** Locks the conversation that all of a customer's addresses already lead to, if there is one. It changes nothing. */
export async function lockKnownCustomer(
  tx: Transaction,
  channel: string,
  business: string,
  address: string,
  aliases: readonly string[] = [],
): Promise<ConversationRow | undefined> {
  if (aliases.length === 0) return lockConversationAt(tx, channel, business, address);
  const [first, ...others] = await conversationsAt(tx, channel, business, [address, ...aliases]);
  return first !== undefined && others.every((id) => id === first) ? lockConversation(tx, first) : undefined;
}

/**
 * Locks the one conversation that any of a customer's addresses leads to, making it if there is none, and points all
 * of those addresses at it. If they lead to two, the one with the latest inbound message is used.
 */
export async function lockCustomer(
  tx: Transaction,
  channel: string,
  business: string,
  contact: Contact,
  aliases: readonly string[] = [],
): Promise<ConversationRow | undefined> {
  const addresses = [...new Set([contact.address, ...aliases])].sort();
  // Two first messages can arrive at once, on two nodes.
  for (const address of addresses) await tx.lock(`address ${channel} ${business} ${address}`);
  let latest: ConversationRow | undefined;
  for (const id of [...new Set(await conversationsAt(tx, channel, business, addresses))].sort()) {
    const row = id === undefined ? undefined : await lockConversation(tx, id);
    if (row && row.heard_at >= (latest?.heard_at ?? 0)) latest = row;
  }
  const id = latest?.id ?? (await insertConversation(tx, channel, business, contact));
  for (const address of addresses) await linkAddress(tx, channel, business, address, id);
  return latest ?? lockConversation(tx, id);
}

function conversationsAt(tx: Transaction, channel: string, business: string, addresses: string[]) {
  return Promise.all(addresses.map((address) => conversationAt(tx, channel, business, address)));
}
