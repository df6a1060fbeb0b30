import { canonicalAddress, isWhatsAppUserId, mayBeSameNumber } from '../../identity/address.js';
import { conversationAt, routesOf } from '../../store/addresses.js';
import { findConversation } from '../../store/conversation-search.js';
import { lockConversation } from '../../store/conversations.js';
import type { StoredOutbound } from '../../store/message-model.js';
import { findMessage, findSent } from '../../store/messages.js';
import type { Receipt } from '../../../adapters/contract.js';
import type { Services } from '../runtime/services.js';
import type { Conversations } from './conversations.js';
import { lockCustomer } from './customers.js';

// Links what a provider calls the recipient of a message. Their answer then finds the conversation, and a number that
// has passed to another account is noticed.

export async function learnRecipient(
  { db, channels }: Services,
  conversations: Conversations,
  sent: StoredOutbound,
  named: readonly string[],
): Promise<void> {
  const channel = channels.get(sent.channel)?.settings;
  const conversation = await findConversation(db, sent.conversationId);
  if (!channel || !conversation || conversation.contact.givenUp) return;
  const { id, business, heardAt, contact } = conversation;
  const own = [contact.address, ...(contact.aliases ?? [])];
  // Only the number that was dialled says whom the provider means.
  const address = own.find((number) => named.some((other) => mayBeSameNumber(number, other)));
  if (address === undefined) return;
  const aliases = named.filter(
    (other) => other !== address && (isWhatsAppUserId(other) || mayBeSameNumber(address, other)),
  );
  const isKnown = aliases.every((alias) => own.map(canonicalAddress).includes(canonicalAddress(alias)));
  // A first contact that turned out to be a known customer is merged once nothing of it is queued.
  if (isKnown && (heardAt > 0 || (await routesOf(db, id)).length > 0)) return;

  const { transport, phone } = contact;
  const at = sent.progress.lastTryAt ?? sent.createdAt;
  await conversations.findAndUpdateAsAnyNode(
    async (tx) => {
      // An erased customer must not come back.
      if (!(await lockConversation(tx, id))) return undefined;
      return lockCustomer(tx, channel, {
        kind: 'delivery',
        at,
        business,
        contact: { address, aliases, transport, phone },
      });
    },
    () => undefined,
  );
}

export async function learnFromReceipt(
  services: Services,
  conversations: Conversations,
  channel: string,
  { recipient, reference, providerId }: Receipt,
): Promise<void> {
  if (!recipient) return;
  const { db } = services;
  const { business, addresses } = recipient;
  const [first, ...others] = await Promise.all(
    addresses.map((address) => conversationAt(db.batchedReads, channel, business, address)),
  );
  if (first !== undefined && others.every((id) => id === first)) return;
  const sent = (reference ? await findMessage(db, reference) : undefined) ?? (await findSent(db, channel, providerId));
  if (sent?.direction === 'out' && sent.channel === channel)
    await learnRecipient(services, conversations, sent, addresses);
}
