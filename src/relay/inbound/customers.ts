import {
  conversationAt,
  insertConversation,
  linkAddress,
  lockConversation,
  type Contact,
  type ConversationRow,
} from '../../store/conversations.js';
import type { Transaction } from '../../store/sql.js';

/**
 * Locks the one conversation that any of a customer's addresses leads to, making it if there is none, and points all
 * of those addresses at it. Should they lead to two, the one written to last is kept.
 */
export async function lockCustomer(
  tx: Transaction,
  channel: string,
  business: string,
  contact: Contact,
  aliases: readonly string[] = [],
): Promise<ConversationRow | undefined> {
  const addresses = [...new Set([contact.address, ...aliases])].sort();
  const lookUp = async () => {
    const ids: (number | undefined)[] = [];
    for (const address of addresses) ids.push(await conversationAt(tx, channel, business, address));
    return ids;
  };

  const [first, ...others] = await lookUp();
  const known = first !== undefined && others.every((id) => id === first) && (await lockConversation(tx, first));
  if (known) return known;

  // Two first messages can arrive at once, on two nodes.
  for (const address of addresses) await tx.lock(`address ${channel} ${business} ${address}`);
  let latest: ConversationRow | undefined;
  for (const id of [...new Set(await lookUp())].sort()) {
    const row = id === undefined ? undefined : await lockConversation(tx, id);
    if (row && row.heard_at >= (latest?.heard_at ?? 0)) latest = row;
  }
  const id = latest?.id ?? (await insertConversation(tx, channel, business, contact));
  for (const address of addresses) await linkAddress(tx, channel, business, address, id);
  return latest ?? lockConversation(tx, id);
}
