import type { Sql, Transaction } from './sql.js';

/** Everything between one customer and one business address on one channel. It outlives its Direct Line threads. */
export interface Conversation {
  readonly id: number;
  readonly channel: string;
  readonly business: string;
  /** The customer's first address, which is `from.id` for good. */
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

export interface ConversationState {
  thread?: Thread;
  /** Ended threads that are still to be read a last time. */
  closing?: (Thread & { lastReadAt: number })[];
  /** The latest post that may be in the thread's log, and whether it has been seen there. */
  post?: { marker: string; echoed: boolean };
  /** When the customer last wrote, by our own clock. */
  wroteAt?: number;
  /** The customer's message that replies now follow, for the log. */
  answering?: string;
  handoff?: { state: string; at: number };
  /** The customer has been told of a dead letter, and nothing has got through since. */
  toldUndelivered?: boolean;
  /** Reasons of failed sends that the bot has been told of since the customer last wrote. */
  reported?: string[];
  /** The provider has refused free text since the customer last wrote. */
  windowShut?: boolean;
  reopenSent?: boolean;
  /** Some message waits for the customer to write. */
  holding?: boolean;
  /** When the customer last wrote a word that opts out or in, in seconds since 1970. */
  consentSecond?: number;
  awaitedReceipt?: { messageId: string; until: number };
  /** The customer's messages in the current minute. */
  burst?: { since: number; count: number };
}

/** One Direct Line conversation. */
export interface Thread {
  id: string;
  bot: string;
  /** Kept only for a bot without a secret. */
  token?: { value: string; refreshAt: number; expiresAt: number };
  watermark?: string;
  /** Activities already taken past the watermark, when the service gave some without moving it. */
  taken?: number;
  /** When either side last said something. */
  activeAt: number;
  /** When it was last read, to within an hour. */
  readAt: number;
  /** The bot has said `endOfConversation`, and no echo of ours has come after it. */
  ending?: boolean;
  /** Our own `endOfConversation` is in the inbox. */
  endQueued?: boolean;
  /** An echo has come back with our `from.id`, so the service does not rewrite it. */
  keepsUserId?: boolean;
  /** The ids of the first and the latest posts, to notice a counter that starts again. */
  postIds?: string[];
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
    state: JSON.parse(row.state) as ConversationState,
    heardAt: row.heard_at,
    active: row.active === 1,
    owner: row.owner ?? undefined,
    version: row.version,
  };
}

/** Every change to a conversation or its messages starts here, so that they happen one after another. */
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
  const state = JSON.stringify(conversation.state);
  const active = Number(conversation.active);
  if (heardAt !== before.heard_at || active !== before.active || (owner ?? null) !== before.owner) {
    await tx.apply`
      update conversations
      set contact = ${contact}, state = ${state}, version = ${++conversation.version},
          heard_at = ${heardAt}, active = ${active}, owner = ${owner}
      where id = ${id}`;
  } else if (state !== before.state || contact !== before.contact) {
    // Naming no indexed column spares the indexes.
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

/** A conversation to take charge of, and whether any of its messages wait their turn. */
export interface Claimed {
  conversation: Conversation;
  queued: boolean;
}

export async function activeConversations(sql: Sql, afterId: number, limit: number): Promise<Claimed[]> {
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
