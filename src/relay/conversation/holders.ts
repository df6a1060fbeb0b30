import { phoneOf } from '../../../adapters/kit/parsing.js';
import type { ChannelSettings } from '../../config/settings.js';
import { canonicalAddress, isWhatsAppUserId, NUMBER_TRANSPORTS, splitPrefix } from '../../identity/address.js';
import { isCurrent, type Address, type Holder, type Link } from '../../identity/links.js';
import { linksOf, routesOf, type AddressRow } from '../../store/addresses.js';
import { toConversation, type Contact, type Conversation, type ConversationRow } from '../../store/conversations.js';
import type { Sql } from '../../store/sql.js';
import { SECOND } from '../runtime/timing.js';

// A stored conversation in the terms of `identity/links.ts`, and back.

export interface StoredHolder extends Holder {
  row: ConversationRow;
  conversation: Conversation;
  routes: AddressRow[];
}

export const toSeconds = (time: number) => Math.floor(time / SECOND);

/** Whether the addresses of a transport are phone numbers. The channel may be gone from the settings. */
export function usesNumbers(channel: ChannelSettings | undefined, transport: string): boolean {
  return NUMBER_TRANSPORTS.includes(transport) || channel?.adapter.transports[transport]?.sms === true;
}

export function addressOn(channel: ChannelSettings | undefined, transport: string, address: string): Address {
  const isNumbered = usesNumbers(channel, transport);
  const canonical = isNumbered ? canonicalAddress(address) : address;
  return { canonical, address, isUserId: isNumbered && isWhatsAppUserId(address) };
}

/** An address that format 1 stored has no link. It counts as the customer's from the start, under their user id. */
export async function loadHolder(
  sql: Sql,
  channel: ChannelSettings | undefined,
  row: ConversationRow,
): Promise<StoredHolder> {
  const conversation = toConversation(row);
  const { contact } = conversation;
  const [stored, routes] = await Promise.all([linksOf(sql, row.id), routesOf(sql, row.id)]);
  const toAddress = (address: string) => addressOn(channel, contact.transport, address);
  const links: Link[] = stored.map((link) => ({ ...link, isUserId: toAddress(link.address).isUserId }));

  const written = [
    contact.address,
    ...routes.map(({ address }) => address),
    ...(stored.length > 0 ? [] : [row.user_id]),
  ];
  const addresses = written.map(toAddress);
  const userId = addresses.find(({ isUserId }) => isUserId)?.canonical;
  for (const address of addresses) {
    if (links.some(({ canonical }) => canonical === address.canonical)) continue;
    links.push({ ...address, userId: address.isUserId ? undefined : userId, since: 0 });
  }
  return { row, conversation, routes, links, heardAt: toSeconds(row.heard_at) };
}

/** The contact with nothing in it that the customer has given up. `preferred` is where they have just written from. */
export function contactWithin(
  channel: ChannelSettings,
  contact: Contact,
  links: readonly Link[],
  preferred?: string,
): Contact {
  const current = links.filter(isCurrent);
  const isTheirs = (address: string) => {
    const { canonical } = addressOn(channel, contact.transport, address);
    return current.some((link) => link.canonical === canonical);
  };
  const numberOf = (address: string) => phoneOf(splitPrefix(address)[1]);
  const next = current.find((link) => numberOf(link.address)) ?? current[0];
  const address = [preferred, contact.address].find((each) => each !== undefined && isTheirs(each)) ?? next?.address;

  const isOldPhone = ({ address }: Link) =>
    canonicalAddress(numberOf(address) ?? '') === canonicalAddress(contact.phone ?? '+');
  const keepsPhone = !links.some((link) => !isCurrent(link) && isOldPhone(link));
  const aliases = current.map((link) => link.address).filter((alias) => alias !== address);
  return {
    ...contact,
    address: address ?? contact.address,
    aliases: aliases.length > 0 ? aliases : undefined,
    givenUp: address === undefined || undefined,
    phone: keepsPhone ? contact.phone : next && numberOf(next.address),
  };
}
