import { phoneOf } from '../../../adapters/kit/parsing.js';
import type { ChannelSettings } from '../../config/settings.js';
import { addressVariants, conversationsOf } from '../../store/conversation-search.js';
import type { Contact, Conversation } from '../../store/conversations.js';
import { normalizeAddress } from '../../store/lists.js';
import type { Sql } from '../../store/sql.js';
import { RefusedError } from './refused.js';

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
  /** Further addresses that must lead to the same conversation. */
  aliases: string[];
}

/** The customer and the business address of a proactive message. Throws if the channel does not allow it. */
export async function findRecipient(sql: Sql, channel: ChannelSettings, request: Addressing): Promise<Recipient> {
  const { to, from, transport } = request;
  const transports = Object.keys(channel.adapter.transports);
  if (transport !== undefined && !transports.includes(transport))
    throw new RefusedError('invalid', 'transport', `This channel has only: ${transports.join(', ')}.`);

  const known = await conversationsOf(sql, to, channel.name);
  const latest = known.find(
    ({ business }) => from === undefined || normalizeAddress(business) === normalizeAddress(from),
  );
  if (latest?.heardAt) {
    if (transport !== undefined && transport !== latest.contact.transport) {
      const detail = `The customer last wrote by ${latest.contact.transport}, and is answered that way. Leave this out.`;
      throw new RefusedError('not_allowed', 'transport', detail);
    }
    return { business: latest.business, contact: latest.contact, aliases: [] };
  }

  if (!channel.allowFirstContact) {
    const [field, whom] = known.some(({ heardAt }) => heardAt) ? ['from', 'that address'] : ['to', 'this channel'];
    const detail = `This customer has never written to ${whom}. To send the first message, set allowFirstContact on the channel.`;
    throw new RefusedError('not_allowed', field, detail);
  }
  return firstContact(channel, request, latest);
}

function firstContact(channel: ChannelSettings, request: Addressing, earlier: Conversation | undefined): Recipient {
  const { to } = request;
  const business = earlier?.business ?? request.from ?? channel.from;
  if (business === undefined) {
    const detail = 'A first contact needs a business address. Give it here, or as "from" in the channel\'s settings.';
    throw new RefusedError('invalid', 'from', detail);
  }
  const transports = Object.keys(channel.adapter.transports);
  const isWhatsApp = (request.template !== undefined || to.startsWith('whatsapp:')) && transports.includes('whatsapp');
  const transport =
    request.transport ?? (isWhatsApp ? 'whatsapp' : (earlier?.contact.transport ?? transports[0] ?? ''));
  const phone = ['sms', 'whatsapp'].includes(transport) ? phoneOf(to.replace(/^whatsapp:/, '')) : undefined;
  // The customer's reply must find this conversation, whether or not the provider writes the plus.
  return { business, contact: { address: to, transport, phone }, aliases: addressVariants(to) };
}
