import type { ChannelSettings } from '../../config/settings.js';
import { splitPrefix } from '../../identity/address.js';
import { providerKeys } from '../../identity/list-keys.js';
import { removeRoutes, saveLink } from '../../store/addresses.js';
import {
  lockConversation,
  saveConversation,
  saveUserId,
  toConversation,
  typedFirstContacts,
  type Contact,
} from '../../store/conversations.js';
import { digestOf } from '../../store/ids.js';
import { addToList, LISTS, removeEntries, typedEntries, type ListName } from '../../store/lists.js';
import { advanceMark, markOf } from '../../store/marks.js';
import type { Transaction } from '../../store/sql.js';
import { lockCustomer } from '../conversation/customers.js';
import { addressOn, usesNumbers } from '../conversation/holders.js';
import type { Services } from '../runtime/services.js';
import { HOUR } from '../runtime/timing.js';
import { convertMoves } from './convert-moves.js';
import { readAddress, readListEntries } from './typed-addresses.js';

// Format 1 stored an operator's addresses as they were typed. Reading them needs the channel's `region`, so a migration
// cannot do it. Each start converts what has been stored since the last, and everything if the region is new.

const BATCH = 500;

/** Digits that a provider may have taken for a whole number. If they are a national one, a list matches that too. */
const mayHaveWorked = (address: string) => /^[1-9]\d{10,}$/.test(address);

export async function convertTypedAddresses(services: Services): Promise<void> {
  const { db, channels } = services;
  for (const { settings } of channels.values()) {
    const mark = `addresses converted ${settings.name} ${settings.region ?? ''}`;
    const since = (await markOf(db, mark)) ?? 0;
    const startedAt = Date.now();
    for (const list of LISTS) await convertList(services, settings, list, since);
    await convertFirstContacts(services, settings, since);
    if (since === 0) await convertMoves(db, settings);
    // Another node's clock may be behind.
    await db.write((tx) => advanceMark(tx, mark, startedAt - HOUR));
  }
}

async function convertList({ db, log }: Services, channel: ChannelSettings, list: ListName, since: number) {
  let unreadable = 0;
  for (let after: string | undefined = ''; after !== undefined;) {
    const page = await typedEntries(db, channel.name, list, since, after, BATCH);
    const rows = page.filter(({ address }) => !mayHaveWorked(address));
    const read = await readListEntries(
      db,
      channel,
      list,
      rows.map(({ address }) => address),
    );
    unreadable += read.filter((entry) => 'refusal' in entry).length;
    const changes = rows.flatMap((row, index) => {
      const entry = read[index];
      const matchesAlready = (address: string) => providerKeys(address).some((key) => digestOf(key) === row.digest);
      return entry && 'address' in entry && !matchesAlready(entry.address) ? { row, address: entry.address } : [];
    });
    if (changes.length > 0) {
      await db.write(async (tx) => {
        await removeEntries(
          tx,
          channel.name,
          changes.map(({ row }) => row),
        );
        await Promise.all(changes.map(({ row, address }) => addToList(tx, channel.name, { ...row, address })));
      });
    }
    after = page.at(-1)?.digest;
  }
  if (unreadable === 0) return;
  log.warn(
    { channel: channel.name, list, count: unreadable },
    "listed entries are not addresses and may match nobody; set the channel's region, or import them again",
  );
}

async function convertFirstContacts({ db }: Services, channel: ChannelSettings, since: number): Promise<void> {
  for (let after: number | undefined = 0; after !== undefined;) {
    const rows = await typedFirstContacts(db, channel.name, since, after, BATCH);
    for (const row of rows) {
      if (converted(channel, toConversation(row).contact))
        await db.write((tx) => convertFirstContact(tx, channel, row.id));
    }
    after = rows.at(-1)?.id;
  }
}

function converted(channel: ChannelSettings, contact: Contact): Contact | undefined {
  const { address, transport } = contact;
  const typed =
    usesNumbers(channel, transport) && !mayHaveWorked(address) ? readAddress(address, channel, true) : undefined;
  if (typed?.kind !== 'number' || typed.address.replace('+', '') === address.replace('+', '')) return undefined;
  return { address: typed.address, transport, phone: splitPrefix(typed.address)[1] };
}

/** If the customer has answered, and so has a second conversation, this one is merged into that. */
async function convertFirstContact(tx: Transaction, channel: ChannelSettings, id: number): Promise<void> {
  const row = await lockConversation(tx, id);
  const conversation = row && toConversation(row);
  const contact = conversation && converted(channel, conversation.contact);
  if (!row || !conversation || !contact) return;
  await saveConversation(tx, { ...conversation, contact }, row);
  if (!conversation.state.threads.open) await saveUserId(tx, id, contact.address);
  await removeRoutes(tx, id);
  await saveLink(tx, channel.name, id, { ...addressOn(channel, contact.transport, contact.address), since: 0 });
  await lockCustomer(tx, channel, { kind: 'delivery', at: row.created_at, business: row.business, contact });
}
