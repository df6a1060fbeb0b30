import { z } from 'zod';
import type { ChannelSettings } from '../../config/settings.js';
import { canonicalAddress } from '../../identity/address.js';
import { ended, type Link } from '../../identity/links.js';
import { conversationsThatMoved } from '../../store/addresses.js';
import { lockConversation } from '../../store/conversations.js';
import { messagesBefore } from '../../store/history.js';
import type { Database, Transaction } from '../../store/sql.js';
import { storeHolder } from '../conversation/customers.js';
import { loadHolder, type StoredHolder } from '../conversation/holders.js';

// On Meta's notice of a new number, format 1 added the new addresses to the conversation, and kept the old ones.

const RECENT_MESSAGES = 200;

const storedNotice = z.object({
  content: z.object({
    value: z.object({
      type: z.string().includes('_changed_'),
      wa_id: z.string().optional(),
      user_id: z.string().optional(),
    }),
  }),
});

export async function convertMoves(db: Database, channel: ChannelSettings): Promise<void> {
  if (channel.adapter.name !== 'whatsapp') return;
  for (const id of await conversationsThatMoved(db, channel.name)) await db.write((tx) => convertMove(tx, channel, id));
}

async function convertMove(tx: Transaction, channel: ChannelSettings, id: number): Promise<void> {
  const row = await lockConversation(tx, id);
  if (!row) return;
  const holder = await loadHolder(tx, channel, row);
  const messages = await messagesBefore(tx, id, RECENT_MESSAGES);
  const [notice] = messages.flatMap(({ body }) => storedNotice.safeParse(body).data?.content.value ?? []);
  const announced = [notice?.wa_id, notice?.user_id].flatMap((address) => (address ? canonicalAddress(address) : []));
  const present = announced.length > 0 ? announced : presumedNumber(holder);
  // Which user id is the latest is unknown without the notice, so all stay theirs, and the number is under none.
  const isPresent = (link: Link) => present.includes(link.canonical) || (link.isUserId && !notice?.user_id);
  const links = holder.links.map((link) =>
    isPresent(link) ? { ...link, userId: link.isUserId ? undefined : notice?.user_id } : ended(link, holder.heardAt),
  );
  await storeHolder(tx, channel, holder, links, holder.routes);
}

/** A customer who still has their first number, and one other, has not written since the notice that named it. */
function presumedNumber({ links, conversation: { contact, userId } }: StoredHolder): string[] {
  const last = canonicalAddress(contact.address);
  const others = links.filter(({ isUserId, canonical }) => !isUserId && canonical !== last);
  const hasMovedSince = last === canonicalAddress(userId) && others.length === 1;
  return hasMovedSince ? others.map(({ canonical }) => canonical) : [last];
}
