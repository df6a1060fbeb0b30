import { phoneOf } from '../../../adapters/kit/parsing.js';
import type { ChannelSettings } from '../../config/settings.js';
import { splitPrefix } from '../../identity/address.js';
import { listKey } from '../../identity/list-keys.js';
import { readTypedAddress } from '../../identity/typed-address.js';
import type { Contact, Conversation } from '../../store/conversations.js';
import type { Sql } from '../../store/sql.js';
import { usesNumbers } from '../conversation/holders.js';
import { findCustomer, readingsOf, recentChangesSince } from './find-customer.js';
import { RefusedError } from './refused.js';
import { readAddress, refusalOf } from './typed-addresses.js';

export interface Addressing {
  to: string;
  from?: string;
  transport?: string;
  /** Only WhatsApp has templates, so one decides the transport of a first contact. */
  template?: unknown;
}

export interface Recipient {
  business: string;
  contact: Contact;
  /** Set for a customer who has written. */
  conversationId?: number;
}

/** The customer and the business address of a proactive message. Throws if the channel does not allow it. */
export async function findRecipient(sql: Sql, channel: ChannelSettings, request: Addressing): Promise<Recipient> {
  const { from, transport } = request;
  const transports = Object.keys(channel.adapter.transports);
  if (transport !== undefined && !transports.includes(transport))
    throw new RefusedError('invalid', 'transport', `This channel has only: ${transports.join(', ')}.`);

  const to = withTransport(channel, request);
  let found = await findCustomer(sql, channel.name, channel, to);
  // Then the refusal can say that this number is known by another transport.
  if (found.holders.length === 0 && !channel.allowFirstContact)
    found = await findCustomer(sql, channel.name, channel, request.to);
  const { holders, givenUpAt = Infinity } = found;
  const known = givenUpAt > recentChangesSince() ? holders.map(({ conversation }) => conversation) : [];
  const senders = from === undefined ? undefined : readingsOf(from, channel).map(listKey);
  const latest = known.find(({ business }) => senders?.includes(listKey(business)) ?? true);
  if (latest?.contact.givenUp) {
    throw new RefusedError('not_allowed', 'to', 'The customer has given up this address, and no other is known.');
  }
  if (latest?.heardAt) {
    if (transport !== undefined && transport !== latest.contact.transport) {
      const detail = `The customer last wrote by ${latest.contact.transport}, and is answered that way. Leave this out.`;
      throw new RefusedError('not_allowed', 'transport', detail);
    }
    return { business: latest.business, contact: latest.contact, conversationId: latest.id };
  }

  const contact = firstContact(
    channel,
    { ...request, to: Number.isFinite(givenUpAt) ? (known[0]?.contact.address ?? to) : to },
    latest,
  );
  if (!channel.allowFirstContact) {
    const [field, whom] = known.some(({ heardAt }) => heardAt) ? ['from', 'that address'] : ['to', 'this channel'];
    const detail = `This customer has never written to ${whom}. To send the first message, set allowFirstContact on the channel.`;
    throw new RefusedError('not_allowed', field, detail);
  }
  return { business: latest?.business ?? firstBusiness(channel, from ?? channel.from, contact), contact };
}

/** On Twilio the transport is part of the address, so a bare number for WhatsApp gets its prefix. */
function withTransport({ adapter, region }: ChannelSettings, { to, transport }: Addressing): string {
  const typed = readTypedAddress(to, region);
  if (transport === undefined || typed.kind !== 'number' || !typed.address.startsWith('+')) return to;
  return adapter.addressOf?.(typed.address, transport) ?? to;
}

function firstContact(channel: ChannelSettings, request: Addressing, earlier: Conversation | undefined): Contact {
  const { to } = request;
  const { transports } = channel.adapter;
  const named = /^\W*(\w+):/.exec(to)?.[1]?.toLowerCase();
  const implied = [named, request.template === undefined ? undefined : 'whatsapp'].find(
    (name) => name && Object.hasOwn(transports, name),
  );
  const transport = request.transport ?? implied ?? earlier?.contact.transport ?? Object.keys(transports)[0] ?? '';
  const isNumbered = usesNumbers(channel, transport);
  const typed = isNumbered ? readAddress(to, channel, true) : ({ kind: 'id', address: to } as const);
  if (typed.kind === 'invalid') throw new RefusedError('invalid', 'to', refusalOf(to, typed.cause));
  if (typed.kind === 'name')
    throw new RefusedError('invalid', 'to', refusalOf(to, 'is a name, and a message needs a phone number'));
  if (typed.kind !== 'number') return { address: typed.address, transport };

  const phone = splitPrefix(typed.address)[1];
  // A provider that writes no plus gets none, if the operator wrote none.
  const address =
    channel.adapter.addressOf?.(phone, transport) ?? (typed.address.replace('+', '') === to ? to : typed.address);
  return { address, transport, phone: phoneOf(phone) };
}

/** A business address is often an id, so only what is clearly a number is put in the provider's form. */
function firstBusiness(channel: ChannelSettings, from: string | undefined, { transport }: Contact): string {
  if (from === undefined) {
    const detail = 'A first contact needs a business address. Give it here, or as "from" in the channel\'s settings.';
    throw new RefusedError('invalid', 'from', detail);
  }
  const typed = readAddress(from, channel, false);
  if (typed.kind === 'invalid') return from;
  const isOnWhatsApp = typed.kind === 'number' && transport === 'whatsapp';
  return (isOnWhatsApp && channel.adapter.addressOf?.(splitPrefix(typed.address)[1], transport)) || typed.address;
}
