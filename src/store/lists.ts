import { digestOf } from './ids.js';
import type { Sql, Transaction } from './sql.js';

export type ListName = 'opt-outs' | 'blocked';

export type Source = 'keyword' | 'provider' | 'operator';

/** In place of a business address: the entry holds for all of the channel's. */
export const EVERY_BUSINESS = '';

export interface ListKey {
  channel: string;
  list: ListName;
  address: string;
  business: string;
}

/** Providers and people write one number in several ways, so a number is matched by its digits alone. */
export function normalizeAddress(address: string): string {
  const bare = address.trim().replace(/^whatsapp:/, '');
  return /^\+?[\d ().-]+$/.test(bare) ? bare.replace(/\D/g, '') : bare;
}

export const addressDigest = (address: string) => digestOf(normalizeAddress(address));

/** Says whether anything changed. An operator's entry, which applies more widely, replaces one of another source. */
export async function addToList(
  tx: Sql,
  { channel, list, address, business }: ListKey,
  source: Source,
): Promise<boolean> {
  const changed = await tx.run`
    insert into listed (channel, list, digest, business, address, source, created_at)
    values (${channel}, ${list}, ${addressDigest(address)}, ${normalizeAddress(business)}, ${address}, ${source}, ${Date.now()})
    on conflict (channel, list, digest, business) do update set source = excluded.source
    where excluded.source = 'operator' and listed.source <> 'operator'`;
  return changed === 1;
}

/** Removes what applies at that business address, or, for `EVERY_BUSINESS`, all of the customer's entries. */
export function removeFromList(tx: Sql, { channel, list, address, business }: ListKey, only?: Source): Promise<number> {
  const key = normalizeAddress(business);
  return tx.run`
    delete from listed
    where channel = ${channel} and list = ${list} and digest = ${addressDigest(address)}
      and (${key} = '' or business in ('', ${key})) and source = coalesce(${only}, source)`;
}

/** The sources of the entries that apply. None means that the address is not listed. */
export async function listSourcesOf(sql: Sql, { channel, list, address, business }: ListKey): Promise<Source[]> {
  const rows = await sql.all<{ source: Source }>`
    select source from listed
    where channel = ${channel} and list = ${list} and digest = ${addressDigest(address)}
      and business in ('', ${normalizeAddress(business)})`;
  return rows.map((row) => row.source);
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

export interface ListRow {
  digest: string;
  business: string;
  address: string | null;
  source: Source;
  created_at: number;
}

/** Entries in the order of their key, and with `address` only that customer's. */
export function listEntries(
  sql: Sql,
  { channel, list, address }: { channel: string; list: ListName; address?: string },
  limit: number,
  [digest, business]: readonly [string, string] = ['', ''],
): Promise<ListRow[]> {
  if (address !== undefined) {
    return sql.all<ListRow>`
      select * from listed
      where channel = ${channel} and list = ${list} and digest = ${addressDigest(address)}
        and (${digest} = '' or business > ${business})
      order by business limit ${limit}`;
  }
  return sql.all<ListRow>`
    select * from listed
    where channel = ${channel} and list = ${list} and (digest, business) > (${digest}, ${business})
    order by digest, business limit ${limit}`;
}
