import type { ChannelSettings } from '../../config/settings.js';
import { canonicalAddress, spellingsOf } from '../../identity/address.js';
import { isCurrent, resolveIdentity, type Evidence, type Link, type Resolution } from '../../identity/links.js';
import {
  conversationAt,
  conversationsWith,
  mergeConversation,
  removeRoutes,
  routeAddress,
  saveLink,
  type AddressRow,
} from '../../store/addresses.js';
import {
  insertConversation,
  lockConversation,
  lockConversationAt,
  saveConversation,
  type Contact,
  type ConversationRow,
} from '../../store/conversations.js';
import type { Transaction } from '../../store/sql.js';
import { MINUTE } from '../runtime/timing.js';
import { copyListEntries } from './customer-lists.js';
import { withHeldMessagesOf } from './held-messages.js';
import { addressOn, contactWithin, loadHolder, toSeconds, type StoredHolder } from './holders.js';

// Finds a customer's conversation, and stores what `identity/links.ts` makes of their addresses.

/** What a webhook, a provider's response or an operator says about who a customer is. */
export interface Sighting {
  kind: Evidence['kind'];
  /** In milliseconds since 1970. */
  at: number;
  business: string;
  contact: Contact;
  /** The addresses that a notice says were given up. */
  formerly?: readonly string[] | undefined;
}

const currentAddresses = (links: readonly Link[]) => links.filter(isCurrent).map(({ address }) => address);
const addressesIn = ({ address, aliases = [] }: Contact) => [address, ...aliases];

/**
 * Locks the conversation of a customer who writes from where they wrote last, which needs no rule. It changes nothing.
 * A late message takes the long way, since its number may have been someone else's then.
 */
export async function lockKnownCustomer(
  tx: Transaction,
  channel: string,
  { kind, at, business, contact: { address, aliases = [] } }: Sighting,
): Promise<ConversationRow | undefined> {
  if (kind !== 'message' || at < Date.now() - MINUTE) return undefined;
  const [row, ...others] = await Promise.all([
    lockConversationAt(tx, channel, business, address),
    ...aliases.map((alias) => conversationAt(tx, channel, business, alias)),
  ]);
  if (!row || row.heard_at === 0 || toSeconds(at) < toSeconds(row.heard_at)) return undefined;
  const stored = JSON.parse(row.contact) as Contact;
  const isSame =
    stored.address === address && !stored.givenUp && aliases.every((alias) => stored.aliases?.includes(alias));
  return isSame && others.every((id) => id === row.id) ? row : undefined;
}

/** Locks the customer's conversation, making it if there is none, and links and unlinks addresses on the way. */
export async function lockCustomer(
  tx: Transaction,
  channel: ChannelSettings,
  sighting: Sighting,
): Promise<ConversationRow | undefined> {
  const { kind, business, contact, formerly = [] } = sighting;
  const toAddress = (address: string) => addressOn(channel, contact.transport, address);
  const addresses = addressesIn(contact).map(toAddress);
  const evidence = { kind, at: toSeconds(sighting.at), addresses, formerly: formerly.map(toAddress) };
  const holders = await lockHolders(tx, channel, sighting);
  const byBusiness = new Map<string, StoredHolder[]>([[canonicalAddress(business), []]]);
  for (const holder of holders) {
    const key = canonicalAddress(holder.row.business);
    byBusiness.set(key, [...(byBusiness.get(key) ?? []), holder]);
  }
  const [here = [], ...elsewhere] = byBusiness.values();

  const resolution = resolveIdentity(here, evidence);
  if (resolution.same.length === 0) {
    const userId = unusedUserId(contact, evidence, holders, here);
    const id = await insertConversation(tx, channel.name, business, contact, userId);
    const row = await lockConversation(tx, id);
    if (!row) return undefined;
    resolution.same.push({ ...(await loadHolder(tx, channel, row)), links: [] });
  }
  // A provider may answer a first contact with or without the plus, and a node of format 1 compares them as text.
  const spellings = addressesIn(contact).flatMap((address) =>
    kind === 'delivery' ? [address, ...spellingsOf(address).slice(0, 2)] : address,
  );
  const routes = spellings.map((address) => ({ address, business }));
  // A notice with a user id alone does not say that their number is hidden.
  const takesReplies = kind === 'message' || (kind === 'notice' && !addresses[0]?.isUserId);
  const id = await store(tx, channel, resolution, routes, takesReplies ? contact.address : undefined);

  if (formerly.length > 0) {
    await copyListEntries(tx, channel, formerly, currentAddresses(resolution.links));
    for (const others of elsewhere) await applyChangeElsewhere(tx, channel, others, evidence);
  }
  return id === undefined ? undefined : lockConversation(tx, id);
}

async function lockHolders(tx: Transaction, channel: ChannelSettings, { business, contact, formerly = [] }: Sighting) {
  const addresses = [...addressesIn(contact), ...formerly];
  // Two first messages can arrive at once, on two nodes. A node of format 1 takes only the second kind of lock.
  const locks = addresses.flatMap((address) => [
    `address ${channel.name} ${canonicalAddress(address)}`,
    `address ${channel.name} ${business} ${address}`,
  ]);
  await Promise.all([...new Set(locks)].sort().map((name) => tx.lock(name)));
  const holders: StoredHolder[] = [];
  for (const { id } of await conversationsWith(tx, channel.name, addresses)) {
    const row = await lockConversation(tx, id);
    if (row) holders.push(await loadHolder(tx, channel, row));
  }
  return holders;
}

/** A bot keeps its data by `from.id`, so a number's next owner must not get the same one as the last. */
function unusedUserId(
  contact: Contact,
  { addresses }: Evidence,
  holders: StoredHolder[],
  here: StoredHolder[],
): string {
  const userId = addresses.find(({ isUserId }) => isUserId);
  const isAnothers = (address: string) =>
    holders.some((holder) => {
      const link = holder.links.find(({ canonical }) => canonical === addresses[0]?.canonical);
      const isOther = link && (here.includes(holder) || !isCurrent(link));
      return isOther && canonicalAddress(holder.row.user_id) === canonicalAddress(address);
    });
  if (!isAnothers(contact.address)) return contact.address;
  return userId?.address ?? `${contact.address}~${Math.max(...holders.map(({ row }) => row.id))}`;
}

/** A number is given up for every business address. A user id may be another one there, so it is not passed on. */
async function applyChangeElsewhere(
  tx: Transaction,
  channel: ChannelSettings,
  holders: StoredHolder[],
  change: Evidence,
) {
  const userId = change.formerly?.find(({ isUserId }) => isUserId)?.canonical;
  const sharesUserIds = holders.some(({ links }) => links.some(({ canonical }) => canonical === userId));
  const keep = ({ isUserId }: Evidence['addresses'][number]) => sharesUserIds || !isUserId;
  const evidence = { ...change, addresses: change.addresses.filter(keep), formerly: change.formerly?.filter(keep) };
  if (!evidence.formerly?.length) return;
  const resolution = resolveIdentity(holders, evidence);
  const business = resolution.same[0]?.row.business;
  if (business !== undefined)
    await store(
      tx,
      channel,
      resolution,
      evidence.addresses.map(({ address }) => ({ address, business })),
    );
}

/** Of a customer's conversations, the one that they wrote in last takes their messages. Gives its id. */
async function store(
  tx: Transaction,
  channel: ChannelSettings,
  { same, links, displaced }: Resolution<StoredHolder>,
  newRoutes: AddressRow[],
  writtenFrom?: string,
): Promise<number | undefined> {
  for (const [holder, left] of displaced) await storeHolder(tx, channel, holder, left, holder.routes);
  const [main, ...twins] = same.toSorted((a, b) => b.row.heard_at - a.row.heard_at || a.row.id - b.row.id);
  if (!main) return undefined;

  for (const twin of twins) {
    // One that only holds an operator's messages can be merged. A Direct Line conversation cannot.
    if (twin.row.heard_at === 0 && twin.row.active === 0) {
      await mergeConversation(tx, twin.row.id, main.row.id);
      main.conversation = withHeldMessagesOf(twin.conversation, main.conversation);
    } else {
      await storeHolder(tx, channel, twin, links, []);
    }
  }
  await storeHolder(tx, channel, main, links, [...same.flatMap(({ routes }) => routes), ...newRoutes], writtenFrom);
  return main.row.id;
}

export async function storeHolder(
  tx: Transaction,
  channel: ChannelSettings,
  { row, conversation, links: before }: StoredHolder,
  links: Link[],
  routes: AddressRow[],
  writtenFrom?: string,
): Promise<void> {
  for (const link of links) await saveLink(tx, channel.name, row.id, link);
  const lost = before.filter(({ canonical }) => links.some((link) => link.canonical === canonical && !isCurrent(link)));
  await copyListEntries(tx, channel, currentAddresses(lost), currentAddresses(links));
  await removeRoutes(tx, row.id);
  for (const route of routes) {
    const { canonical } = addressOn(channel, conversation.contact.transport, route.address);
    if (links.some((link) => isCurrent(link) && link.canonical === canonical))
      await routeAddress(tx, channel.name, route, row.id);
  }
  conversation.contact = contactWithin(channel, conversation.contact, links, writtenFrom);
  await saveConversation(tx, conversation, row);
}
