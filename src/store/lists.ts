import { idKeys, listKey, nationalKeys, providerKeys, typedKeys } from '../identity/list-keys.js';
import { digestOf } from './ids.js';
import type { Sql, Transaction } from './sql.js';

export const LISTS = ['opt-outs', 'blocked'] as const;
export type ListName = (typeof LISTS)[number];

export type Source = 'keyword' | 'provider' | 'operator';

/** In place of a business address: the entry holds for all of the channel's. */
export const EVERY_BUSINESS = '';

/** One customer on one channel. */
export interface ListedCustomer {
  channel: string;
  region?: string | undefined;
  /** Addresses that are matched in every form, if they are phone numbers. */
  addresses: readonly string[];
  /** Addresses that at most look like numbers. */
  ids?: readonly string[];
}

export interface ListRow {
  list: ListName;
  digest: string;
  business: string;
  address: string | null;
  source: Source;
  created_at: number;
}

const addressDigest = (address: string) => digestOf(listKey(address));

/** A customer's entries in a list. Those that apply at one business address, or, for `EVERY_BUSINESS`, all of them. */
export async function entriesOf(
  sql: Sql,
  list: ListName,
  { channel, region, addresses, ids = [] }: ListedCustomer,
  business: string,
): Promise<ListRow[]> {
  const digests = (keys: string[]) => [...new Set(keys)].map((key) => digestOf(key));
  const international = digests([
    ...addresses.flatMap(providerKeys),
    ...addresses.flatMap(typedKeys),
    ...ids.flatMap(idKeys),
  ]);
  const national = digests(addresses.flatMap((address) => nationalKeys(address, region)));
  const rows = await sql.all<ListRow>`
    select * from listed where channel = ${channel} and list = ${list} and digest = any(${[...international, ...national]})
    order by digest, business`;
  // A national number's digits can also be another country's whole number.
  const isTheirs = ({ digest, address }: ListRow) => international.includes(digest) || !address?.startsWith('+');
  const applies = (row: ListRow) =>
    [business, row.business].includes(EVERY_BUSINESS) || listKey(row.business) === listKey(business);
  return rows.filter((row) => isTheirs(row) && applies(row));
}

/** Says whether anything changed. An operator's entry, which applies more widely, replaces one of another source. */
export async function addToList(
  tx: Sql,
  channel: string,
  {
    list,
    address,
    business,
    source,
    created_at = Date.now(),
  }: Pick<ListRow, 'list' | 'business' | 'source'> & { address: string; created_at?: number },
): Promise<boolean> {
  const changed = await tx.run`
    insert into listed (channel, list, digest, business, address, source, created_at)
    values (${channel}, ${list}, ${addressDigest(address)}, ${listKey(business)}, ${address}, ${source}, ${created_at})
    on conflict (channel, list, digest, business) do update set source = excluded.source
    where excluded.source = 'operator' and listed.source <> 'operator'`;
  return changed === 1;
}

export async function removeEntries(tx: Transaction, channel: string, rows: readonly ListRow[]): Promise<void> {
  for (const { list, digest, business } of rows) {
    await tx.apply`
      delete from listed where channel = ${channel} and list = ${list} and digest = ${digest} and business = ${business}`;
  }
}

/** An opt-out or a block goes on working from the digest alone. Says whether there was an address to forget. */
export async function forgetListedAddresses(tx: Sql, customer: ListedCustomer): Promise<boolean> {
  const lists = await Promise.all(LISTS.map((list) => entriesOf(tx, list, customer, EVERY_BUSINESS)));
  const changed = await tx.run`
    update listed set address = null
    where channel = ${customer.channel} and list in ('opt-outs', 'blocked')
      and digest = any(${lists.flat().map(({ digest }) => digest)}) and address is not null`;
  return changed > 0;
}

/** Adds many addresses in one statement, with the source `operator`. Gives how many rows were added or changed. */
export async function addAllToList(tx: Transaction, channel: string, list: ListName, addresses: string[]) {
  // PostgreSQL refuses to change one row twice in a statement.
  const byDigest = new Map(addresses.map((address) => [addressDigest(address), address]));
  const rows = [...byDigest].map(([digest, address]) => [channel, list, digest, address, Date.now()]);
  const changed = await tx.unprepared(
    `insert into listed (channel, list, digest, address, created_at, business, source)
    values ${rows.map(() => "(?, ?, ?, ?, ?, '', 'operator')").join(', ')}
    on conflict (channel, list, digest, business) do update set source = 'operator' where listed.source <> 'operator'
    returning digest`,
    rows.flat(),
  );
  return changed.length;
}

/** Entries in the order of their key. */
export function listEntries(
  sql: Sql,
  { channel, list }: { channel: string; list: ListName },
  limit: number,
  [digest, business]: readonly [string, string] = ['', ''],
): Promise<ListRow[]> {
  return sql.all<ListRow>`
    select * from listed
    where channel = ${channel} and list = ${list} and (digest, business) > (${digest}, ${business})
    order by digest, business limit ${limit}`;
}

/** An operator's entries since a time that are not written as a plus and digits, in the order of their key. */
export function typedEntries(sql: Sql, channel: string, list: ListName, since: number, after: string, limit: number) {
  return sql.all<ListRow & { address: string }>`
    select * from listed
    where channel = ${channel} and list = ${list} and digest > ${after} and business = '' and source = 'operator'
      and created_at >= ${since} and (address not like '+%' or ltrim(substr(address, 2), '0123456789') <> '')
    order by digest limit ${limit}`;
}
