import { searchTermOf } from '../../identity/search-term.js';
import { conversationsWith } from '../../store/addresses.js';
import { listConversations, type ConversationPage, type Cursor } from '../../store/conversation-search.js';
import type { Conversation } from '../../store/conversations.js';
import type { Services } from '../runtime/services.js';
import { findCustomer, readingsOf } from './find-customer.js';

export interface ConversationQuery {
  channel?: string;
  /** A whole address, written in any way. */
  customer?: string;
  search?: string;
}

export async function searchConversations(
  services: Services,
  { channel, customer, search }: ConversationQuery,
  limit: number,
  after: Cursor | undefined,
): Promise<ConversationPage> {
  const searched = [...services.channels.values()].filter(
    ({ settings }) => settings.name === (channel ?? settings.name),
  );
  const regions = [...new Set([undefined, ...searched.map(({ settings }) => settings.region)])];
  const filter = {
    channel,
    among: customer === undefined ? undefined : await conversationsOf(services, channel, customer),
    search: search === undefined ? undefined : searchTermOf(search, regions),
  };
  return listConversations(services.db, filter, limit, after);
}

/** Without a channel, each one reads the address in its own region. Removed channels are searched too. */
async function conversationsOf(
  { db, channels }: Services,
  only: string | undefined,
  written: string,
): Promise<Conversation[]> {
  const stored = only === undefined ? await conversationsWith(db, undefined, readingsOf(written, undefined)) : [];
  const names = new Set(only === undefined ? [...channels.keys(), ...stored.map(({ channel }) => channel)] : [only]);
  const found = await Promise.all(
    [...names].map((name) => findCustomer(db, name, channels.get(name)?.settings, written)),
  );
  return found.flatMap(({ holders }) => holders.map(({ conversation }) => conversation));
}
