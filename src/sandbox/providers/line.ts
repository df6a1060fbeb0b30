import { createHmac, randomInt, randomUUID } from 'node:crypto';
import { z } from 'zod';
import {
  codeFor,
  kindOfFile,
  lastSegment,
  rejectionsIn,
  type Protocol,
  type MockServer,
  type InboundMessage,
} from './protocol.js';
import { hashOf, JSON_TYPE } from './signing.js';
import { link, textUpTo, type Content } from './whatsapp-rules.js';

const ACCESS_TOKEN = 'sandbox-line-access-token';
const CHANNEL_SECRET = 'sandbox-line-channel-secret';
const BOT = `U${'5a4db0c5'.repeat(4)}`;

const invalid = (property: string) => ({
  message: 'The request body has 1 error(s)',
  details: [{ message: 'Invalid value', property }],
});

/** LINE has no error codes, only messages and the path of the invalid property. */
const ERRORS = {
  down: [503, { message: 'Service unavailable' }],
  throttled: [429, { message: 'The API rate limit has been exceeded. Try again later.' }],
  unauthorized: [401, { message: 'Authentication failed.' }],
  recipient: [400, { message: "The property, 'to', in the request body is invalid (line: -, column: -)" }],
  media: [400, invalid('messages[0].originalContentUrl')],
  content: [400, invalid('messages[0].text')],
  account: [429, { message: 'You have reached your monthly limit.' }],
  other: [410, { message: 'Gone' }],
} satisfies Record<string, [status: number, body: object]>;

const graphemes = new Intl.Segmenter();
const label = z.string().refine((text) => text !== '' && [...graphemes.segment(text)].length <= 20);
const quickReply = z.object({
  type: z.literal('action'),
  action: z.object({ type: z.literal('postback'), label, data: textUpTo(300) }),
});
/** HTTPS, with an exception for a relay on this machine. */
const imageUrl = link.max(2000).regex(/^(https:|http:\/\/(127\.0\.0\.1|localhost)[:/])/);

const message = z.union([
  z
    .object({
      type: z.literal('text'),
      text: textUpTo(5000),
      quickReply: z.object({ items: z.array(quickReply).min(1).max(13) }).optional(),
    })
    .transform(({ text, quickReply }): Content => ({
      text,
      choices: quickReply?.items.map(({ action }) => ({ id: action.data, label: action.label })),
    })),
  z
    .object({ type: z.literal('image'), originalContentUrl: imageUrl, previewImageUrl: imageUrl })
    .transform(({ originalContentUrl }): Content => ({ file: { url: originalContentUrl } })),
]);

const push = z.object({ to: z.string().regex(/^[UCR]/), messages: z.tuple([message]) });

/** Files have no caption on LINE, so one follows as a message of its own. */
function eventsOf({ id, text, tap, file }: InboundMessage): object[] {
  const textEvent = (text: string | undefined, id: string) => ({
    type: 'message',
    message: { type: 'text', id, text },
  });
  if (tap) return [{ type: 'postback', postback: { data: tap.id } }];
  if (!file) return [textEvent(text, id)];
  const type = kindOfFile(file);
  const details =
    type === 'file' ? { fileName: file.name, fileSize: file.bytes.length } : { contentProvider: { type: 'line' } };
  const fileEvent = { type: 'message', message: { type, id: file.id, ...details } };
  return file.caption ? [fileEvent, textEvent(file.caption, `${id}1`)] : [fileEvent];
}

export function line(server: MockServer): Protocol {
  const names = new Map<string, string>();
  const idsByRetryKey = new Map<string | undefined, string>();

  return {
    transports: ['line'],
    rejections: rejectionsIn(ERRORS),
    settings: { provider: 'line', accessToken: ACCESS_TOKEN, channelSecret: CHANNEL_SECRET, baseUrl: server.origin },
    newId: () => `5${randomInt(1e14, 2.8e14)}`,
    businessOf: () => BOT,
    addressOf: (customer) => (/^U[0-9a-f]{32}$/.test(customer) ? customer : `U${hashOf(customer).slice(0, 32)}`),

    sign: (_url, body) => ({
      ...JSON_TYPE,
      'x-line-signature': createHmac('sha256', CHANNEL_SECRET).update(body).digest('base64'),
    }),

    messageBody(message) {
      if (message.name) names.set(message.from, message.name);
      const events = eventsOf(message).map((event, index) => ({
        ...event,
        mode: 'active',
        webhookEventId: index === 0 ? message.id : `${message.id}${index}`,
        deliveryContext: { isRedelivery: false },
        timestamp: message.sentAt,
        source: { type: 'user', userId: message.from },
        replyToken: randomUUID(),
      }));
      return JSON.stringify({ destination: message.to, events });
    },

    isAuthorized: ({ headers }) => headers.authorization === `Bearer ${ACCESS_TOKEN}`,
    isSend: ({ route }) => route === 'POST /v2/bot/message/push',

    readSend({ headers, body }) {
      const { to, messages } = push.parse(JSON.parse(body));
      const reference = z.guid().optional().parse(headers['x-line-retry-key']);
      return { to, from: BOT, transport: 'line', reference, ...messages[0] };
    },

    duplicateResponse({ reference }) {
      const id = idsByRetryKey.get(reference);
      if (!id) return undefined;
      return { status: 409, json: { message: 'The retry key is already accepted', sentMessages: [{ id }] } };
    },

    accept({ id, reference }) {
      if (reference) idsByRetryKey.set(reference, id);
      return { status: 200, json: { sentMessages: [{ id }] } };
    },

    refuse(refusal) {
      const [status, json] = codeFor<[number, object]>(ERRORS, refusal);
      return { status, json };
    },

    handleOther(call) {
      if (call.route === 'GET /v2/bot/info') return { status: 200, json: { userId: BOT, displayName: 'Sandbox' } };
      if (call.route === 'POST /v2/bot/chat/loading/start') {
        server.typingTo(z.object({ chatId: z.string() }).parse(JSON.parse(call.body)).chatId);
        return { status: 202, json: {} };
      }
      const fileId = /^GET \/v2\/bot\/message\/([^/]+)\/content$/.exec(call.route)?.[1];
      if (fileId) return server.serveFile(fileId);
      const displayName = call.route.startsWith('GET /v2/bot/profile/') && names.get(lastSegment(call));
      return displayName ? { status: 200, json: { userId: lastSegment(call), displayName } } : undefined;
    },
  };
}
