import {
  identifier,
  lookUp,
  maybe,
  maybeText,
  maybeTime,
  metaOrder,
  metaProduct,
  numeric,
  parseJson,
  phoneOf,
  readContent,
  readRequired,
  UnreadableWebhook,
  z,
  type ContentReaders,
  type InboundContent,
  type InboundEvent,
  type Receipt,
  type WebhookRequest,
} from '../kit/index.js';
import { deliveryErrors } from './errors.js';

const STATUSES: Record<string, Receipt['status']> = {
  accepted: 'sent',
  pending: 'sent',
  transmitted: 'sent',
  buffered: 'sent',
  sent: 'sent',
  delivered: 'delivered',
  read: 'read',
  rejected: 'failed',
  failed: 'failed',
  delivery_failed: 'failed',
  expired: 'failed',
};

const envelope = z.object({ type: z.string(), message: maybe(z.object({ direction: maybeText })) });

const received = z.object({
  contact: maybe(z.object({ displayName: maybeText, firstName: maybeText, lastName: maybeText })),
  message: z.object({
    id: identifier,
    channelId: identifier,
    from: identifier,
    platform: maybeText,
    type: maybeText,
    content: maybe(z.record(z.string(), z.unknown())),
    createdDatetime: maybeTime,
  }),
});

const error = maybe(z.object({ code: maybe(identifier), description: maybeText }));
const report = z.object({
  message: z.object({ id: identifier, status: maybeText, trackId: maybeText, error }),
  error,
});

const quoting = z.object({ context: z.object({ id: maybeText, referred_product: maybe(metaProduct) }) });

const media = z
  .object({ url: z.string(), caption: maybeText })
  .transform(({ url, caption }): InboundContent => ({ type: 'files', files: [{ source: url }], caption }));

const readers: ContentReaders = {
  text: z.string().transform((text) => ({ type: 'text', text })),
  whatsappText: z
    .object({ text: z.object({ body: z.string() }) })
    .transform(({ text }) => ({ type: 'text', text: text.body })),
  image: media,
  video: media,
  audio: media,
  file: media,
  whatsappSticker: z
    .object({ link: z.string() })
    .transform(({ link }) => ({ type: 'files', files: [{ source: link, contentType: 'image/webp' }] })),
  location: z.object({ latitude: numeric, longitude: numeric }).transform((place) => ({ type: 'location', ...place })),
  interactive: z
    .object({ reply: z.object({ id: identifier, text: maybeText }) })
    .transform(({ reply }) => ({ type: 'tap', id: reply.id, label: reply.text })),
  whatsappOrder: metaOrder,
};

export function parse({ body }: WebhookRequest): InboundEvent[] {
  const raw = parseJson(body);
  const { type, message } = readRequired(envelope, raw);
  if (type === 'message.created' && !message) throw new UnreadableWebhook('The body has no readable "message".');
  if (message?.direction === 'received') return type === 'message.created' ? [customerMessage(raw)] : [];
  // The echo of an outbound message counts as a receipt: it shows that a send with an unknown outcome was accepted.
  return type.startsWith('message.') ? receipts(raw) : [];
}

function customerMessage(raw: unknown): InboundEvent {
  const { contact, message } = readRequired(received, raw);
  const transport = message.platform === 'whatsapp_sandbox' ? 'whatsapp' : (message.platform ?? 'sms');
  const content = lookUp(message.content ?? {}, message.type);
  const context = message.type === 'whatsappText' ? quoting.safeParse(content).data?.context : undefined;
  const fullName = [contact?.firstName, contact?.lastName].filter(Boolean).join(' ') || undefined;
  // Telegram and Facebook ids are digits too.
  const phone = transport === 'sms' || transport === 'whatsapp' ? phoneOf(message.from) : undefined;
  const displayName = fullName && phone && phoneOf(contact?.displayName) === phone ? fullName : contact?.displayName;
  return {
    kind: 'message',
    id: message.id,
    transport,
    business: message.channelId,
    customer: { address: message.from, phone, name: displayName ?? fullName },
    sentAt: message.createdDatetime,
    content: readContent(readers, message.type, content),
    quotes: context?.id,
    about: context?.referred_product,
    raw,
  };
}

function receipts(raw: unknown): Receipt[] {
  const read = report.safeParse(raw).data;
  const status = lookUp(STATUSES, read?.message.status);
  if (!read || !status) return [];
  const receipt = { kind: 'receipt', providerId: read.message.id, reference: read.message.trackId } as const;
  if (status !== 'failed') return [{ ...receipt, status }];
  // A failure is reported twice: in a message update without the error code, and in a status report with it.
  const { code, description } = { ...read.message.error, ...read.error };
  return [
    {
      ...receipt,
      status,
      failure: deliveryErrors.failedReceipt(code, 'other', description),
      ...(code === undefined && { provisional: true }),
    },
  ];
}
