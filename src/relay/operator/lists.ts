import { canonicalAddress } from '../../identity/address.js';
import { givenUpAmong } from '../../store/addresses.js';
import {
  addAllToList,
  entriesOf,
  EVERY_BUSINESS,
  removeEntries,
  type ListName,
  type ListRow,
} from '../../store/lists.js';
import type { Services } from '../runtime/services.js';
import { currentAddressesOf, recentChangesSince } from './find-customer.js';
import { requireChannel } from './refused.js';
import { readAddress, readListEntries, usesOnlyNumbers } from './typed-addresses.js';

const ROWS_PER_STATEMENT = 500;

export interface NamedList {
  channel: string;
  list: ListName;
}

/** Adds all of the entries in one transaction, or none if any cannot be an address. */
export async function importEntries(
  services: Services,
  { channel, list }: NamedList,
  entries: string[],
): Promise<{ added: number; refusals: { index: number; detail: string }[] }> {
  const { settings } = requireChannel(services, channel, 'missing');
  const read = await readListEntries(services.db, settings, list, entries);
  const addresses = read.flatMap((entry) => ('address' in entry ? entry.address : []));
  const refusals = read.flatMap((entry, index) => ('refusal' in entry ? { index, detail: entry.refusal } : []));
  if (refusals.length > 0) return { added: 0, refusals };
  const added = await services.db.write(async (tx) => {
    let count = 0;
    for (let at = 0; at < addresses.length; at += ROWS_PER_STATEMENT) {
      const batch = addresses.slice(at, at + ROWS_PER_STATEMENT);
      count += await addAllToList(tx, channel, list, batch);
      // A message to an old number goes to the customer's new one, so the entry must hold there too.
      for (const old of await givenUpAmong(tx, channel, batch.map(canonicalAddress), recentChangesSince())) {
        const current = await currentAddressesOf(tx, settings, old);
        if (current.length > 0) await addAllToList(tx, channel, list, current);
      }
    }
    return count;
  });
  services.log.info({ channel, list, added }, 'addresses listed by an operator');
  return { added, refusals };
}

/** Nothing is refused here, so that whatever is stored can be seen and cleared. */
export function findEntries(
  services: Services,
  { channel, list }: NamedList,
  written: string,
  otherIds: string[] = [],
): Promise<ListRow[]> {
  const { settings } = requireChannel(services, channel, 'missing');
  const typed = readAddress(written, settings, usesOnlyNumbers(settings));
  const customer = {
    channel,
    region: settings.region,
    addresses: typed.kind === 'number' ? [typed.address] : [],
    ids: [written, ...otherIds, ...(typed.kind === 'invalid' ? [] : [typed.address])],
  };
  return entriesOf(services.db, list, customer, EVERY_BUSINESS);
}

/** Clears the customer's other addresses too, to which a change of number may have copied the entry. */
export async function clearEntries(services: Services, named: NamedList, written: string): Promise<void> {
  const { settings } = requireChannel(services, named.channel, 'missing');
  const ids = await currentAddressesOf(services.db, settings, written);
  const entries = await findEntries(services, named, written, ids);
  await services.db.write((tx) => removeEntries(tx, named.channel, entries));
  services.log.info({ ...named, removed: entries.length }, 'address cleared by an operator');
}
