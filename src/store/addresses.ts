import { spellingsOf } from '../identity/address.js';
import type { Link } from '../identity/links.js';
import type { ConversationRow } from './conversations.js';
import type { Sql, Transaction } from './sql.js';

// `addresses` leads a provider's spelling of a current address to the conversation that takes its messages.
// `address_links` has every address that a conversation's customer has or had. Format 1 wrote only the first.

export interface AddressRow {
  address: string;
  business: string;
}

export async function conversationAt(
  sql: Pick<Sql, 'one'>,
  channel: string,
  business: string,
  address: string,
): Promise<number | undefined> {
  const row = await sql.one<{ conversation_id: number }>`
    select conversation_id from addresses where address = ${address} and channel = ${channel} and business = ${business}`;
  return row?.conversation_id;
}

export async function routeAddress(tx: Transaction, channel: string, { address, business }: AddressRow, id: number) {
  await tx.apply`
    insert into addresses (address, channel, business, conversation_id) values (${address}, ${channel}, ${business}, ${id})
    on conflict (address, channel, business) do update set conversation_id = excluded.conversation_id`;
}

export function removeRoutes(tx: Transaction, id: number): Promise<void> {
  return tx.apply`delete from addresses where conversation_id = ${id}`;
}

export function routesOf(sql: Sql, id: number): Promise<AddressRow[]> {
  return sql.all<AddressRow>`select address, business from addresses where conversation_id = ${id}`;
}

/** The conversations that have or had any of these addresses, in any spelling, on one channel or on all. */
export async function conversationsWith(
  sql: Sql,
  channel: string | undefined,
  addresses: readonly string[],
): Promise<ConversationRow[]> {
  const spellings = [...new Set(addresses.flatMap((address) => [address, ...spellingsOf(address)]))];
  const rows = await sql.all<ConversationRow>`
    select * from conversations where id in (
      select conversation_id from addresses where address = any(${spellings})
      union select conversation_id from address_links where canonical = any(${spellings})
      union select id from conversations where user_id = any(${spellings}))
    order by id`;
  return rows.filter((row) => channel === undefined || row.channel === channel);
}

export async function linksOf(sql: Sql, id: number): Promise<Omit<Link, 'isUserId'>[]> {
  const rows = await sql.all<{
    canonical: string;
    address: string;
    user_id: string | null;
    held_since: number;
    held_until: number | null;
    passed_on: number;
  }>`select * from address_links where conversation_id = ${id} order by canonical`;
  return rows.map(({ canonical, address, user_id, held_since, held_until, passed_on }) => ({
    canonical,
    address,
    userId: user_id ?? undefined,
    since: held_since,
    until: held_until ?? undefined,
    passedOn: passed_on === 1,
  }));
}

export function saveLink(tx: Transaction, channel: string, id: number, link: Link): Promise<void> {
  return tx.apply`
    insert into address_links (canonical, channel, conversation_id, address, user_id, held_since, held_until, passed_on)
    values (${link.canonical}, ${channel}, ${id}, ${link.address}, ${link.userId}, ${link.since}, ${link.until},
            ${Number(link.passedOn ?? false)})
    on conflict (canonical, channel, conversation_id) do update
    set address = excluded.address, user_id = excluded.user_id, held_since = excluded.held_since,
        held_until = excluded.held_until, passed_on = excluded.passed_on`;
}

/** Those of these canonical addresses that somebody has given up since a time. */
export async function givenUpAmong(sql: Sql, channel: string, addresses: string[], since: number): Promise<string[]> {
  const rows = await sql.all<{ address: string }>`
    select distinct address from address_links
    where canonical = any(${addresses}) and channel = ${channel} and held_until > ${since}`;
  return rows.map(({ address }) => address);
}

/** Marks the links of all who gave an address up before a time. */
export function markPassedOn(tx: Transaction, channel: string, { canonical, until }: Link): Promise<void> {
  return tx.apply`
    update address_links set passed_on = 1
    where canonical = ${canonical} and channel = ${channel} and held_until <= ${until ?? Number.MAX_SAFE_INTEGER}`;
}

/** The conversations that format 1 gave several numbers or several user ids. Only a user id has a dot. */
export async function conversationsThatMoved(sql: Sql, channel: string): Promise<number[]> {
  const rows = await sql.all<{ id: number }>`
    select distinct conversation_id as id from addresses
    where channel = ${channel} group by conversation_id, address like '%.%'
    having count(distinct replace(address, '+', '')) > 1
      and not exists (select 1 from address_links where conversation_id = addresses.conversation_id)`;
  return rows.map(({ id }) => id);
}

/** Moves all that one conversation holds into another, and deletes it. Nothing of it may be queued. */
export async function mergeConversation(tx: Transaction, id: number, into: number): Promise<void> {
  await tx.apply`update messages set conversation_id = ${into} where conversation_id = ${id}`;
  await tx.apply`update prompts set conversation_id = ${into} where conversation_id = ${id}`;
  await tx.apply`update files set conversation_id = ${into} where conversation_id = ${id}`;
  await tx.apply`update jobs set conversation_id = ${into} where conversation_id = ${id}`;
  await tx.apply`update addresses set conversation_id = ${into} where conversation_id = ${id}`;
  await tx.apply`delete from address_links where conversation_id = ${id}`;
  await tx.apply`delete from conversations where id = ${id}`;
}
