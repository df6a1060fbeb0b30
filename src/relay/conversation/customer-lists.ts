import type { ChannelSettings } from '../../config/settings.js';
import { readTypedAddress } from '../../identity/typed-address.js';
import type { Contact, Conversation } from '../../store/conversations.js';
import {
  addToList,
  entriesOf,
  EVERY_BUSINESS,
  LISTS,
  removeEntries,
  type ListedCustomer,
  type ListRow,
  type Source,
} from '../../store/lists.js';
import type { Sql } from '../../store/sql.js';
import { usesNumbers } from './holders.js';
import type { ConversationUpdate } from './update.js';

// The opt-outs and the blocked senders, for one customer under every address that is theirs.

export function listedAs(
  channel: ChannelSettings,
  { address, aliases = [], phone, transport }: Contact,
): ListedCustomer {
  const { name, region } = channel;
  const own = [address, ...aliases];
  if (!usesNumbers(channel, transport)) return { channel: name, region, addresses: phone ? [phone] : [], ids: own };
  // A gateway may write numbers in their national form, whereas an import stores them in E.164.
  const typed = region !== undefined && address.startsWith('0') ? readTypedAddress(address, region) : undefined;
  const number = typed?.kind === 'number' ? typed.address : phone;
  return { channel: name, region, addresses: number && !address.endsWith(number.slice(1)) ? [...own, number] : own };
}

/** An RCS agent has no number, and shares the phone's inbox and its opt-outs with every SMS sender of the channel. */
const scopeOf = ({ business, contact }: Conversation) =>
  contact.transport.startsWith('rcs') ? EVERY_BUSINESS : business;

export function optOutsOf(sql: Sql, channel: ChannelSettings, conversation: Conversation): Promise<ListRow[]> {
  return entriesOf(sql, 'opt-outs', listedAs(channel, conversation.contact), scopeOf(conversation));
}

/** The sources of the entries that apply. None means that the customer is not listed. */
export async function optOutSources({ tx, channel, conversation }: ConversationUpdate): Promise<Source[]> {
  return (await optOutsOf(tx, channel, conversation)).map(({ source }) => source);
}

/** Says whether anything changed. */
export function addOptOut({ tx, conversation }: ConversationUpdate, source: Source): Promise<boolean> {
  const { channel, contact } = conversation;
  return addToList(tx, channel, {
    list: 'opt-outs',
    address: contact.address,
    business: scopeOf(conversation),
    source,
  });
}

/** Says whether the customer was listed. With `only`, entries of other sources stay. */
export async function removeOptOut({ tx, channel, conversation }: ConversationUpdate, only?: Source): Promise<boolean> {
  const entries = (await optOutsOf(tx, channel, conversation)).filter(({ source }) => source === (only ?? source));
  await removeEntries(tx, channel.name, entries);
  return entries.length > 0;
}

/** An opt-out or a block follows a customer to a new number. The old entry stays, since it may be about the number. */
export async function copyListEntries(
  tx: Sql,
  { name, region }: ChannelSettings,
  from: readonly string[],
  to: string[],
) {
  if (from.length === 0) return;
  for (const list of LISTS) {
    for (const { business, source } of await entriesOf(
      tx,
      list,
      { channel: name, region, addresses: from },
      EVERY_BUSINESS,
    )) {
      for (const address of to) await addToList(tx, name, { list, address, business, source });
    }
  }
}
