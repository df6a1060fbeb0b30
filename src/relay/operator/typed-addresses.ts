import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { ChannelSettings } from '../../config/settings.js';
import { readTypedAddress, type TypedAddress } from '../../identity/typed-address.js';
import { conversationsWith } from '../../store/addresses.js';
import { toConversation } from '../../store/conversations.js';
import type { ListName } from '../../store/lists.js';
import type { Sql } from '../../store/sql.js';
import { usesNumbers } from '../conversation/holders.js';

// What an operator may give as an address on a channel, for a list or for a first contact.

const BATCH = 500;
const MAX_QUOTED = 60;

/** Reads an address of a transport. Where addresses are the provider's own ids, any text can be one. */
export function readAddress(written: string, channel: ChannelSettings, isNumbered: boolean): TypedAddress {
  const typed = readTypedAddress(written, channel.region);
  if (isNumbered) return typed;
  const isClearlyNumber = typed.kind === 'number' && /^\W*(tel:)?\+|\d[\s)]+[\d(]/.test(written);
  return isClearlyNumber ? typed : { kind: 'id', address: written };
}

export const usesOnlyNumbers = (channel: ChannelSettings) =>
  Object.keys(channel.adapter.transports).every((transport) => usesNumbers(channel, transport));

export const refusalOf = (written: string, cause: string) =>
  `${JSON.stringify(written.length > MAX_QUOTED ? `${written.slice(0, MAX_QUOTED)}…` : written)} ${cause}.`;

export type ReadEntry = { address: string } | { refusal: string };

/** Reads the entries of an import. An address that a customer has written from is taken as it is, whatever it looks like. */
export async function readListEntries(
  sql: Sql,
  channel: ChannelSettings,
  list: ListName,
  entries: string[],
): Promise<ReadEntry[]> {
  const isNumbered = usesOnlyNumbers(channel);
  const blocksIds = list === 'blocked' && channel.adapter.otherTransports === true;
  const read: ReadEntry[] = [];
  for (let start = 0; start < entries.length; start += BATCH) {
    const batch = entries.slice(start, start + BATCH);
    const typed = batch.map((written) => ({ written, ...readAddress(written, channel, isNumbered) }));
    const unclear = typed.filter(
      (entry) => entry.kind === 'invalid' || entry.address.replace('+', '') !== entry.written.replace('+', ''),
    );
    const known = await writtenFrom(
      sql,
      channel.name,
      unclear.map(({ written }) => written),
    );
    for (const { written, ...entry } of typed) {
      if (known.has(written)) read.push({ address: written });
      else if (entry.kind !== 'invalid') read.push({ address: entry.address });
      else if (blocksIds && /^-?[1-9]\d+$/.test(written)) read.push({ address: written });
      else read.push({ refusal: refusalOf(written, entry.cause) });
    }
    // Webhooks are answered in between.
    await yieldToEventLoop();
  }
  return read;
}

async function writtenFrom(sql: Sql, channel: string, addresses: string[]): Promise<Set<string>> {
  const rows = addresses.length > 0 ? await conversationsWith(sql, channel, addresses) : [];
  const heard = rows.filter((row) => row.heard_at > 0).map(toConversation);
  return new Set(heard.flatMap(({ contact }) => [contact.address, ...(contact.aliases ?? [])]));
}
