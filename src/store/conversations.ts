import { parseState, serializeState, type ConversationState } from './conversation-state.js';
import type { Sql, Transaction } from './sql.js';

/** Everything between one customer and one business address on one channel. It outlives its Direct Line threads. */
export interface Conversation {
  readonly id: number;
  readonly channel: string;
  readonly business: string;
  /** The customer's first address, which stays their `from.id`. */
  readonly userId: string;
  readonly createdAt: number;
  contact: Contact;
  state: ConversationState;
  /** When the customer last wrote, by the provider's clock. 0 if never. */
  heardAt: number;
  /** It has a thread to read or messages to move, so some node must own it. */
  active: boolean;
  owner: string | undefined;
  version: number;
}

export interface Contact {
  /** Where replies go: the address that the customer last wrote from. */
  address: string;
  transport: string;
  phone?: string;
  name?: string;
  /** The provider's id of the customer's last message. */
  lastMessageId?: string;
  /** The base URL that the provider called, kept only when the relay has no `publicUrl`. */
  relayUrl?: string;
}

export interface ConversationRow {
  id: number;
  channel: string;
  business: string;
  user_id: string;
  contact: string;
  state: string;
  version: number;
  active: number;
  owner: string | null;
  /** 1 if the owner must reload the row: it is newly assigned, or another node has queued work in it. */
  nudged: number;
  created_at: number;
  heard_at: number;
}

export function toConversation(row: ConversationRow): Conversation {
  return {
    id: row.id,
    channel: row.channel,
    business: row.business,
    userId: row.user_id,
    createdAt: row.created_at,
    contact: JSON.parse(row.contact) as Contact,
    state: parseState(row.state),
    heardAt: row.heard_at,
    active: row.active === 1,
    owner: row.owner ?? undefined,
    version: row.version,
  };
}

/** Locks the row until the transaction ends, so that updates of one conversation run one after another. */
export function lockConversation(tx: Sql, id: number): Promise<ConversationRow | undefined> {
  return tx.one<ConversationRow>`select * from conversations where id = ${id} for update`;
}

export function lockConversationAt(
  tx: Sql,
  channel: string,
  business: string,
  address: string,
): Promise<ConversationRow | undefined> {
  return tx.one<ConversationRow>`
    select * from conversations where id = (
      select conversation_id from addresses where address = ${address} and channel = ${channel} and business = ${business}
    ) for update`;
}

export async function insertConversation(
  tx: Sql,
  channel: string,
  business: string,
  contact: Contact,
): Promise<number> {
  const [row] = await tx.all<{ id: number }>`
    insert into conversations (channel, business, user_id, contact, state, version, active, created_at, heard_at)
    values (${channel}, ${business}, ${contact.address}, ${JSON.stringify(contact)}, '{}', 0, 0, ${Date.now()}, 0)
    returning id`;
  if (!row) throw new Error('The insert returned no row');
  return row.id;
}

/** Writes what differs from the locked row. */
export async function saveConversation(
  tx: Transaction,
  conversation: Conversation,
  before: ConversationRow,
): Promise<void> {
  const { id, heardAt, owner } = conversation;
  const contact = JSON.stringify(conversation.contact);
  const state = serializeState(conversation.state);
  const active = Number(conversation.active);
  if (heardAt !== before.heard_at || active !== before.active || (owner ?? null) !== before.owner) {
    await tx.apply`
      update conversations
      set contact = ${contact}, state = ${state}, version = ${++conversation.version},
          heard_at = ${heardAt}, active = ${active}, owner = ${owner}
      where id = ${id}`;
  } else if (state !== before.state || contact !== before.contact) {
    // An update that names no indexed column need not touch the indexes.
    await tx.apply`
      update conversations set contact = ${contact}, state = ${state}, version = ${++conversation.version}
      where id = ${id}`;
  }
}

export async function conversationAt(
  sql: Sql,
  channel: string,
  business: string,
  address: string,
): Promise<number | undefined> {
  const row = await sql.one<{ conversation_id: number }>`
    select conversation_id from addresses where address = ${address} and channel = ${channel} and business = ${business}`;
  return row?.conversation_id;
}

export async function linkAddress(tx: Transaction, channel: string, business: string, address: string, id: number) {
  await tx.apply`
    insert into addresses (address, channel, business, conversation_id) values (${address}, ${channel}, ${business}, ${id})
    on conflict (address, channel, business) do update set conversation_id = excluded.conversation_id`;
}

export async function addressesOf(sql: Sql, id: number): Promise<string[]> {
  const rows = await sql.all<{ address: string }>`select address from addresses where conversation_id = ${id}`;
  return rows.map((row) => row.address);
}

/** A conversation for its owner to adopt, and whether it has queued messages. */
export interface ConversationToAdopt {
  conversation: Conversation;
  queued: boolean;
}

export async function activeConversations(sql: Sql, afterId: number, limit: number): Promise<ConversationToAdopt[]> {
  const rows = await sql.all<ConversationRow & { queued: number | boolean }>`
    select c.*, exists (
      select 1 from messages where conversation_id = c.id and status in ('queued', 'sending')
    ) as queued
    from conversations c where id > ${afterId} and active = 1 order by id limit ${limit}`;
  return rows.map((row) => ({ conversation: toConversation(row), queued: Boolean(row.queued) }));
}

export async function businessesOf(sql: Sql, channel: string): Promise<string[]> {
  const rows = await sql.all<{
    business: string;
  }>`select distinct business from conversations where channel = ${channel}`;
  return rows.map((row) => row.business);
}
