import {
  aliasesOf,
  batchOf,
  identifier,
  listOf,
  lookUp,
  maybe,
  maybeSeconds,
  maybeText,
  parseJson,
  phoneOf,
  readableItems,
  readRequired,
  skipped,
  z,
  type InboundEvent,
  type Receipt,
  type WebhookRequest,
} from '../kit/index.js';
import { contentOf, typed } from './content.js';
import { errors } from './errors.js';
import type { WhatsAppChannel } from './settings.js';

const STATUSES: Record<string, Receipt['status']> = {
  sent: 'sent',
  delivered: 'delivered',
  read: 'read',
  played: 'read',
  failed: 'failed',
};

const identity = { wa_id: maybe(identifier), user_id: maybeText };

const contact = z.object({ ...identity, profile: maybe(z.object({ name: maybeText, username: maybeText })) });

const message = typed.extend({ id: identifier, from: maybe(identifier), from_user_id: maybeText });
const extras = z.object({
  timestamp: maybeSeconds,
  context: maybe(z.object({ id: maybeText })),
  // After a change of number, this holds the new identity.
  system: maybe(z.object(identity)),
});

const status = z.object({
  id: identifier,
  status: z.string(),
  biz_opaque_callback_data: maybeText,
  errors: readableItems(z.object({ code: identifier })),
});

const updates = z.object({
  metadata: z.object({ phone_number_id: identifier }),
  contacts: readableItems(contact),
  messages: maybe(batchOf(message)),
  statuses: maybe(batchOf(status)),
});

const change = z.object({ field: z.string(), value: z.unknown().optional() });

const envelope = z.object({ entry: batchOf(z.object({ changes: batchOf(change) })) });

type Contacts = Map<string | undefined, z.infer<typeof contact>>;

export function parse({ body }: WebhookRequest, { settings }: WhatsAppChannel): InboundEvent[] {
  const changes = readRequired(envelope, parseJson(body)).entry.flatMap((entry) => entry?.changes);
  return changes.flatMap((item) => {
    // Other fields hold account updates, calls, and echoes of what the business typed in the phone app.
    if (item && item.field !== 'messages') return [];
    const value = updates.safeParse(item?.value).data;
    return value ? eventsOf(value, listOf(settings.phoneNumberId)) : skipped('a change names no phone number id');
  });
}

function eventsOf(value: z.infer<typeof updates>, ourNumbers: readonly string[]): InboundEvent[] {
  const { metadata, messages = [], statuses = [] } = value;
  const business = metadata.phone_number_id;
  // One URL serves all the numbers of an app.
  if (!ourNumbers.includes(business))
    return messages.map(() => skipped('a message is to a number not in phoneNumberId'));
  const contacts: Contacts = new Map();
  for (const item of value.contacts) contacts.set(item.wa_id, item).set(item.user_id, item).delete(undefined);
  return [
    ...messages.map((item) => (item ? customerMessage(item, business, contacts) : skipped('a message has no id'))),
    ...statuses.flatMap((item) => (item ? (receipt(item) ?? []) : skipped('a status has no id or no state'))),
  ];
}

function customerMessage(item: z.infer<typeof message>, business: string, contacts: Contacts): InboundEvent {
  const sender = contacts.get(item.from_user_id) ?? contacts.get(item.from);
  const userId = item.from_user_id ?? sender?.user_id;
  // The number is left out for a customer who hides it, and can come back later.
  const address = item.from ?? sender?.wa_id ?? userId;
  if (!address) return skipped('a message has no sender');
  const { timestamp, context, system } = extras.parse(item);
  return {
    kind: 'message',
    id: item.id,
    transport: 'whatsapp',
    business,
    customer: {
      address,
      aliases: aliasesOf(address, userId, system?.wa_id, system?.user_id),
      phone: phoneOf(address),
      name: sender?.profile?.name ?? sender?.profile?.username,
    },
    sentAt: timestamp,
    content: contentOf(item),
    quotes: context?.id,
    raw: item,
  };
}

function receipt(item: z.infer<typeof status>): Receipt | undefined {
  const known = { kind: 'receipt', providerId: item.id, reference: item.biz_opaque_callback_data } as const;
  const state = lookUp(STATUSES, item.status);
  if (state === 'failed') return { ...known, status: state, failure: errors.failedReceipt(item.errors[0]?.code) };
  return state && { ...known, status: state };
}
