import { addToList, listSourcesOf, removeFromList, type ListKey, type Source } from '../../store/lists.js';
import type { ConversationUpdate } from './update.js';

// The opt-out list, for the customer of one conversation, under every address that is theirs.

/** The sources of the entries that apply. None means that the customer is not listed. */
export async function optOutSources(update: ConversationUpdate): Promise<Source[]> {
  const { address, phone } = update.conversation.contact;
  const sources = await listSourcesOf(update.tx, optOutEntry(update));
  if (phone && !address.endsWith(phone.slice(1)))
    sources.push(...(await listSourcesOf(update.tx, { ...optOutEntry(update), address: phone })));
  return sources;
}

/** Says whether anything changed. */
export function addOptOut(update: ConversationUpdate, source: Source): Promise<boolean> {
  return addToList(update.tx, optOutEntry(update), source);
}

/** Says whether the customer was listed. With `only`, entries of other sources stay. */
export async function removeOptOut(update: ConversationUpdate, only?: Source): Promise<boolean> {
  return (await removeFromList(update.tx, optOutEntry(update), only)) > 0;
}

function optOutEntry({ conversation: { channel, business, contact } }: ConversationUpdate): ListKey {
  return { channel, list: 'opt-outs', business, address: contact.address };
}
