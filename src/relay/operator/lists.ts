import {
  addAllToList,
  entriesOf,
  EVERY_BUSINESS,
  removeEntries,
  type ListName,
  type ListRow,
} from '../../store/lists.js';
import type { Services } from '../runtime/services.js';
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
    for (let at = 0; at < addresses.length; at += ROWS_PER_STATEMENT)
      count += await addAllToList(tx, channel, list, addresses.slice(at, at + ROWS_PER_STATEMENT));
    return count;
  });
  services.log.info({ channel, list, added }, 'addresses listed by an operator');
  return { added, refusals };
}

/** Nothing is refused here, so that whatever is stored can be seen and cleared. */
export function findEntries(services: Services, { channel, list }: NamedList, written: string): Promise<ListRow[]> {
  const { settings } = requireChannel(services, channel, 'missing');
  const typed = readAddress(written, settings, usesOnlyNumbers(settings));
  const customer = {
    channel,
    region: settings.region,
    addresses: typed.kind === 'number' ? [typed.address] : [],
    ids: [written, ...(typed.kind === 'invalid' ? [] : [typed.address])],
  };
  return entriesOf(services.db, list, customer, EVERY_BUSINESS);
}

export async function clearEntries(services: Services, named: NamedList, written: string): Promise<void> {
  const entries = await findEntries(services, named, written);
  await services.db.write((tx) => removeEntries(tx, named.channel, entries));
  services.log.info({ ...named, removed: entries.length }, 'address cleared by an operator');
}
