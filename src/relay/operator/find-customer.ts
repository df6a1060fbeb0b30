import type { ChannelSettings } from '../../config/settings.js';
import { canonicalAddress, spellingsOf } from '../../identity/address.js';
import { isCurrent } from '../../identity/links.js';
import { readTypedAddress } from '../../identity/typed-address.js';
import { conversationsWith } from '../../store/addresses.js';
import type { Sql } from '../../store/sql.js';
import { loadHolder, toSeconds, usesNumbers, type StoredHolder } from '../conversation/holders.js';
import { DAY } from '../runtime/timing.js';

// Finds the customer whom an operator means by an address, however it is written.

/** Carriers leave a number unused for at least about this long, so until then an old number means its last owner. */
const OLD_NUMBER_MEANS_CUSTOMER = 30 * DAY;

/** In seconds since 1970. An address that was given up after this still means its last owner. */
export const recentChangesSince = () => toSeconds(Date.now() - OLD_NUMBER_MEANS_CUSTOMER);

/** What was typed, and the address that it is read as, if that differs. */
export function readingsOf(written: string, channel: ChannelSettings | undefined): string[] {
  const typed = readTypedAddress(written, channel?.region);
  return typed.kind === 'invalid' || typed.address === written ? [written] : [written, typed.address];
}

export interface Found {
  /** The conversations of whoever has the address, or else of whoever had it last. The latest to write comes first. */
  holders: StoredHolder[];
  /** When they gave it up, in seconds since 1970. */
  givenUpAt?: number;
}

/** `channel` is undefined if it is gone from the settings. */
export async function findCustomer(
  sql: Sql,
  name: string,
  channel: ChannelSettings | undefined,
  written: string,
): Promise<Found> {
  const readings = readingsOf(written, channel);
  const rows = await conversationsWith(sql, name, readings);
  const holders = await Promise.all(rows.map((row) => loadHolder(sql, channel, row)));
  const [exactly, asRead] = [[written], readings].map((addresses) =>
    holders.flatMap((holder) => {
      const until = heldUntil(holder, channel, addresses);
      return until === undefined ? [] : [{ holder, until }];
    }),
  );
  // An id that only looks like a number is not also read as one.
  const isId = exactly?.some(({ holder }) => !usesNumbers(channel, holder.conversation.contact.transport));
  const matches = (isId ? exactly : asRead) ?? [];
  const last = Math.max(...matches.map(({ until }) => until));
  return {
    holders: matches
      .flatMap(({ holder, until }) => (until === last ? holder : []))
      .sort(({ row: a }, { row: b }) => b.heard_at - a.heard_at || b.id - a.id),
    ...(Number.isFinite(last) && { givenUpAt: last }),
  };
}

/** The current addresses of the customer whom a message to this one would reach. */
export async function currentAddressesOf(sql: Sql, channel: ChannelSettings, written: string): Promise<string[]> {
  const { holders, givenUpAt = Infinity } = await findCustomer(sql, channel.name, channel, written);
  const links = givenUpAt > recentChangesSince() ? holders.flatMap(({ links }) => links) : [];
  return links.filter(isCurrent).map(({ address }) => address);
}

/** Infinity while they have it, and undefined if they never had. */
function heldUntil(
  { row, links, conversation }: StoredHolder,
  channel: ChannelSettings | undefined,
  addresses: string[],
) {
  // A URL turns a plus into a space, so even an id is found with or without one.
  const forms = usesNumbers(channel, conversation.contact.transport)
    ? addresses.map(canonicalAddress)
    : addresses.flatMap((address) => spellingsOf(address).filter((form) => digitsOf(form) === digitsOf(address)));
  const link = links.find(({ canonical }) => forms.includes(canonical));
  if (link) return link.passedOn ? undefined : (link.until ?? Infinity);
  return addresses.includes(row.user_id) ? Infinity : undefined;
}

const digitsOf = (address: string) => address.replace('+', '');
