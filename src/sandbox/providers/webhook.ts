import { createHmac, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { codeFor, lastSegment, rejectionsIn, type Protocol, type MockServer } from './protocol.js';
import { JSON_TYPE, seconds } from './signing.js';
import { link, textUpTo } from './whatsapp-rules.js';

const KEY = Buffer.from('sandbox-in-house-channel-secret!');

const STATUSES = {
  down: 503,
  throttled: 429,
  unauthorized: 401,
  opted_out: 422,
  recipient: 422,
  media: 422,
  content: 422,
  account: 422,
  other: 422,
};

const reply = z.object({
  type: z.literal('reply'),
  data: z.object({
    id: z.string(),
    from: z.string(),
    to: z.string(),
    text: textUpTo(16_000).optional(),
    choices: z
      .array(z.object({ id: textUpTo(100), label: textUpTo(200), description: z.string().optional() }))
      .max(50)
      .optional(),
    files: z.tuple([z.object({ url: link, name: z.string().optional() })]).optional(),
  }),
});

const signatureOf = (id: unknown, timestamp: unknown, body: string) =>
  `v1,${createHmac('sha256', KEY).update([id, timestamp, body].join('.')).digest('base64')}`;

const event = (type: string, at: number, data: object) =>
  JSON.stringify({ type, timestamp: new Date(at).toISOString(), data });

/** An in-house channel. */
export function webhook(server: MockServer): Protocol {
  return {
    transports: ['webhook'],
    rejections: rejectionsIn(STATUSES),
    settings: { provider: 'webhook', secret: `whsec_${KEY.toString('base64')}`, url: `${server.origin}/replies` },
    newId: randomUUID,
    businessOf: () => 'support',
    addressOf: (customer) => customer,

    sign(_url, body, at) {
      const id = `msg_${randomUUID()}`;
      return {
        ...JSON_TYPE,
        'webhook-id': id,
        'webhook-timestamp': String(seconds(at)),
        'webhook-signature': signatureOf(id, seconds(at), body),
      };
    },

    messageBody({ id, from, to, name, sentAt, text, tap, file }) {
      const files = file && [
        { url: `${server.origin}/files/${file.id}`, contentType: file.contentType, name: file.name },
      ];
      const phone = from.startsWith('+') ? from : undefined;
      return event('message', sentAt, { id, from, to, name, phone, text: file?.caption ?? text, tap, files });
    },

    receiptBody: ({ reference }, status, reason) =>
      event('receipt', Date.now(), { id: reference, status, reason: status === 'failed' ? reason : undefined }),

    isAuthorized({ headers, body }) {
      const { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': given } = headers;
      const isRecent = Math.abs(seconds(Date.now()) - Number(timestamp)) <= 300;
      return (
        isRecent &&
        String(given)
          .split(' ')
          .includes(signatureOf(id, timestamp, body))
      );
    },

    isSend: ({ route }) => route === 'POST /replies',

    readSend({ body }) {
      const { id, files, ...rest } = reply.parse(JSON.parse(body)).data;
      return { ...rest, transport: 'webhook', reference: id, file: files?.[0] };
    },

    accept: () => ({ status: 204 }),
    refuse: (refusal) => ({ status: codeFor(STATUSES, refusal), json: { reason: refusal } }),
    handleOther: (call) => (call.route.startsWith('GET /files/') ? server.serveFile(lastSegment(call)) : undefined),
  };
}
