import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { toConversation, type Conversation, type ConversationRow } from './conversations.js';
import type { Sql } from './sql.js';

// Finding conversations for an operator. Lists are ordered by the customer's last message, newest first.

/** A search reads this many conversations at a time, so that webhooks are answered in between. */
const SCAN_ROWS = 5000;
const SCANS_PER_CALL = 40;

/** A conversation's position in a list. */
type Cursor = readonly [heardAt: number, id: number];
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

/** A number without and with its plus, which providers disagree on, and which a URL turns into a space. */
export function addressVariants(address: string): [string, string] {
  const [, prefix = '', digits] = /^(whatsapp:)?[+ ]?(\d+)$/.exec(address) ?? [];
  return digits ? [prefix + digits, `${prefix}+${digits}`] : [address, address];
}

/** A customer's conversations: one for each channel and business address, and older ones whose addresses have moved. */
export async function conversationsOf(sql: Sql, address: string, channel?: string): Promise<Conversation[]> {
  const [bare, plus] = addressVariants(address);
  const rows = await sql.all<ConversationRow>`
    select * from conversations where id in (
      select conversation_id from addresses where address in (${bare}, ${plus})
      union select id from conversations where user_id in (${bare}, ${plus}))
    order by heard_at desc, id desc`;
  return rows.filter((row) => channel === undefined || row.channel === channel).map(toConversation);
}

export interface Filter {
  channel?: string;
  customer?: string;
  /** Part of an address or a name, in any letter case. */
  search?: string;
}

/** A search that has read very many conversations stops early, with fewer than `limit` and a cursor to go on from. */
export async function listConversations(
  sql: Sql,
  filter: Filter,
  limit: number,
  after = TOP,
): Promise<ConversationPage> {
  const { channel, customer, search = '' } = filter;
  const term = searchTermOf(search);
  const found: Conversation[] = [];
  const isFull = (candidates: Conversation[]) =>
    found.push(...candidates.filter((candidate) => matchesTerm(candidate, term))) > limit;
  const page = (next?: Cursor): ConversationPage => {
    const last = found.length > limit ? found[limit - 1] : undefined;
    return { conversations: found.slice(0, limit), next: last ? cursorOf(last) : next };
  };

  if (customer !== undefined) {
    const all = await conversationsOf(sql, customer, channel);
    isFull(all.filter(({ heardAt, id }) => (heardAt - after[0] || id - after[1]) < 0));
    return page();
  }

  for (let scan = 0; scan < SCANS_PER_CALL; scan++) {
    const end = await endOfScan(sql, after);
    const wanted = scan === 0 ? limit + 1 : SCAN_ROWS;
    const candidates = await candidatesBetween(sql, after, end ?? BOTTOM, { channel, term }, wanted);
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

/** People write a number with spaces, and with a 0 or 00 in place of the plus and the country's code. */
function searchTermOf(search: string): string {
  const digits = /^\+?[\d ().-]+$/.test(search) ? search.replace(/\D/g, '') : '';
  return digits ? digits.replace(/^0{1,2}(?=\d{4})/, '') : search.toLowerCase();
}

/**
 * Gives a superset of the matches, which `matchesTerm` then filters. The databases ignore the case of ASCII only, so up
 * to three other letters are lowercased by `replace`. Further ones, and what JSON or `like` would escape, become `%`.
 */
async function candidatesBetween(
  sql: Sql,
  [highTime, highId]: Cursor,
  [lowTime, lowId]: Cursor,
  { channel, term }: { channel: string | undefined; term: string },
  limit: number,
): Promise<Conversation[]> {
  const letters = [...new Set(term.match(/(?![a-z])\p{Ll}/gu))];
  const [a = '', b = '', c = ''] = letters.filter((letter) => letter.toUpperCase().toLowerCase() === letter);
  const pattern = `%${term}%`.replace(/[_"\\\p{Cc}\p{M}]|(?![a-z])\p{Cased}/gu, (character) =>
    [a, b, c].includes(character) ? character : '%',
  );
  const rows = await sql.all<ConversationRow>`
    select * from conversations
    where (heard_at, id) < (${highTime}, ${highId}) and (heard_at, id) >= (${lowTime}, ${lowId})
      and channel = coalesce(${channel}, channel)
      and replace(replace(replace(user_id || contact, ${a.toUpperCase()}, ${a}), ${b.toUpperCase()}, ${b}),
        ${c.toUpperCase()}, ${c}) ilike ${pattern}
    order by heard_at desc, id desc limit ${limit}`;
  return rows.map(toConversation);
}

function matchesTerm({ userId, contact: { address, phone, name } }: Conversation, term: string): boolean {
  return [userId, address, phone, name].some((text) => text?.toLowerCase().includes(term));
}
