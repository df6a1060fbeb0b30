import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { matchesTerm, type SearchTerm } from '../identity/search-term.js';
import { toConversation, type Conversation, type ConversationRow } from './conversations.js';
import type { Sql } from './sql.js';

// Finding conversations for an operator. Lists are ordered by the customer's last message, newest first.

/** A search reads this many conversations at a time, so that webhooks are answered in between. */
const SCAN_ROWS = 5000;
const SCANS_PER_CALL = 40;

/** A conversation's position in a list. */
export type Cursor = readonly [heardAt: number, id: number];
const TOP: Cursor = [Number.MAX_SAFE_INTEGER, 0];
const BOTTOM: Cursor = [0, 0];

export interface ConversationPage {
  conversations: Conversation[];
  /** Where to go on, unless that was all. */
  next: Cursor | undefined;
}

export async function findConversation(sql: Sql, id: number): Promise<Conversation | undefined> {
  const row = await sql.one<ConversationRow>`select * from conversations where id = ${id}`;
  return row && toConversation(row);
}

export interface Filter {
  channel?: string;
  /** One customer's conversations, to page through in place of all. */
  among?: Conversation[];
  search?: SearchTerm;
}

/** A search that has read very many conversations stops early, with fewer than `limit` and a cursor to go on from. */
export async function listConversations(
  sql: Sql,
  filter: Filter,
  limit: number,
  after = TOP,
): Promise<ConversationPage> {
  const { among, search } = filter;
  const found: Conversation[] = [];
  const isFull = (candidates: Conversation[]) =>
    found.push(...candidates.filter((candidate) => !search || matchesTerm(searchedIn(candidate), search))) > limit;
  const page = (next?: Cursor): ConversationPage => {
    const last = found.length > limit ? found[limit - 1] : undefined;
    return { conversations: found.slice(0, limit), next: last ? cursorOf(last) : next };
  };

  if (among) {
    const sorted = among.toSorted((a, b) => b.heardAt - a.heardAt || b.id - a.id);
    isFull(sorted.filter(({ heardAt, id }) => (heardAt - after[0] || id - after[1]) < 0));
    return page();
  }

  for (let scan = 0; scan < SCANS_PER_CALL; scan++) {
    const end = await endOfScan(sql, after);
    const wanted = scan === 0 ? limit + 1 : SCAN_ROWS;
    const candidates = await candidatesBetween(sql, after, end ?? BOTTOM, filter, wanted);
    const reached = candidates.length === wanted ? candidates.map(cursorOf).at(-1) : end;
    if (isFull(candidates) || !reached) return page();
    after = reached;
    await yieldToEventLoop();
  }
  return page(after);
}

const cursorOf = ({ heardAt, id }: Conversation): Cursor => [heardAt, id];

async function endOfScan(sql: Sql, [heardAt, id]: Cursor): Promise<Cursor | undefined> {
  const row = await sql.one<{ heard_at: number; id: number }>`
    select heard_at, id from conversations where (heard_at, id) < (${heardAt}, ${id})
    order by heard_at desc, id desc limit 1 offset ${SCAN_ROWS - 1}`;
  return row && [row.heard_at, row.id];
}

/**
 * Gives a superset of the matches, which `matchesTerm` then filters. The databases ignore neither accents nor the case
 * of other letters than ASCII, so a search for letters takes every name that has such a letter.
 */
async function candidatesBetween(
  sql: Sql,
  [highTime, highId]: Cursor,
  [lowTime, lowId]: Cursor,
  { channel, search }: Filter,
  limit: number,
): Promise<Conversation[]> {
  // What JSON or `like` would escape becomes a wildcard.
  const pattern = (text = '') => `%${text}%`.replace(/[_"\\\p{Cc}]/gu, '%');
  const [first, second = first] = search?.fragments ?? [];
  const rows = await sql.all<ConversationRow>`
    select * from conversations
    where (heard_at, id) < (${highTime}, ${highId}) and (heard_at, id) >= (${lowTime}, ${lowId})
      and channel = coalesce(${channel}, channel)
      and (user_id || contact ilike ${pattern(first)} or user_id || contact ilike ${pattern(second)}
        or (${Number(search?.hasLetters ?? false)} = 1 and octet_length(contact) > length(contact))
        or (${Number(search?.directLineId !== undefined)} = 1 and state like ${pattern(search?.directLineId)}))
    order by heard_at desc, id desc limit ${limit}`;
  return rows.map(toConversation);
}

function searchedIn({ userId, contact: { address, aliases = [], phone, name }, state: { threads } }: Conversation) {
  const directLineIds = [threads.open ?? [], threads.ended ?? []].flat().map(({ id }) => id);
  return { addresses: [userId, address, ...aliases, ...(phone ? [phone] : [])], name, directLineIds };
}
