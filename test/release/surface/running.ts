import { fileURLToPath } from 'node:url';
import { literal, type Members, type Shape, shapeOfValue, union } from '../shape.js';
import { textFrom } from './adapter.js';
import { describeApi } from './api.js';
import { describeMetrics } from './metrics.js';
import { startMocks, WEBHOOK_SECRET } from './mocks.js';
import { waitFor, withServe } from './serve.js';

const ADMIN_TOKEN = 'admin-token-for-tests';
const [CUSTOMER, BLOCKED] = ['+447700900123', '+447700900456'];

/** Those of docs/monitoring.md, but for `the store is failing`, which this run does not bring about. */
const DOCUMENTED_LOGS = [
  'message stored',
  'conversation started',
  'posted to the bot',
  'reply stored',
  'sent to the customer',
  'will try again',
  'dead letter',
  'conversation ended',
  'webhook refused',
];

/** What a real `serve` answers, counts, logs and notifies in a run that gives every metric a value. */
export async function describeRunningRelay(root: string) {
  const mocks = await startMocks();
  const settings = {
    publicUrl: mocks.url,
    adminToken: ADMIN_TOKEN,
    bots: { support: { secret: 'secret', baseUrl: mocks.url } },
    channels: { care: { provider: fileURLToPath(new URL('adapter.js', import.meta.url)), url: `${mocks.url}/send` } },
    notify: [{ url: `${mocks.url}/notify`, secret: WEBHOOK_SECRET }],
  };
  return withServe(root, { settings }, async ({ url, logs }) => {
    const call = (method: string, path: string, json?: unknown, headers = {}) =>
      fetch(url + path, {
        method,
        body: JSON.stringify(json),
        headers: { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json', ...headers },
      });
    const mediaPath = await converse(call, logs, mocks);
    const routes = await describeRoutes(call, mediaPath);
    await waitFor('the log line of the last webhook', () => logs.some(({ outcome }) => outcome === 'unknown_channel'));
    const documented = logs.filter(({ msg, alarm }) => alarm || DOCUMENTED_LOGS.includes(msg));
    return {
      api: describeApi(await (await call('GET', '/api/v1/openapi.json')).json()),
      routes,
      metrics: describeMetrics(await (await call('GET', '/metrics')).text()),
      logs: describeByName(documented, ({ msg, alarm }) => (alarm ? `alarm ${alarm}` : msg)),
      notifications: describeByName(mocks.notifications, ({ type }) => type),
    };
  }).finally(mocks.close);
}

/** Takes one customer through replies, a file, a dead letter, the thread's end and refused credentials. */
async function converse(call, logs, { sent, notifications, sockets }): Promise<string> {
  const deliver = (event) => call('POST', '/webhooks/care', [event]);
  const logged = (field: string, value: string, count = 1) =>
    waitFor(`a log line with ${field} "${value}"`, () => logs.filter((line) => line[field] === value)[count - 1]);
  const notified = (type: string) =>
    waitFor(`the notification ${type}`, () => notifications.find((notification) => notification.type === type));

  // The first reply is to the message that the adapter lists as missed.
  await logged('msg', 'sent to the customer');
  await deliver(textFrom(CUSTOMER, 'Hello'));
  const { conversationId, messageId } = await logged('msg', 'sent to the customer', 2);
  await deliver({ kind: 'receipt', providerId: messageId, status: 'delivered' });
  await waitFor('a call to the stream', () => sockets.size > 0);

  const attachments = [{ contentType: 'image/png', contentUrl: 'data:image/png;base64,AAAA' }];
  await call('POST', '/api/v1/messages', { channel: 'care', to: CUSTOMER, attachments });
  const [mediaPath] = await waitFor('a /media link', () => /\/media\/[\w.+-]+/.exec(JSON.stringify(sent)));

  await deliver(textFrom(CUSTOMER, 'Rejected'));
  await logged('alarm', 'job_abandoned');
  await call('POST', `/api/v1/conversations/${conversationId}/end`);
  await notified('conversation.ended');

  await deliver(textFrom(CUSTOMER, 'Unauthorized'));
  await logged('msg', 'will try again');
  await notified('credentials.refused');
  return mediaPath;
}

/** The routes outside the operator API. Each webhook has another `outcome` in relay_webhooks_total. */
async function describeRoutes(call, mediaPath: string): Promise<Members> {
  await call('PUT', `/api/v1/channels/care/blocked/${BLOCKED}`);
  // The relay may close the connection before the body has gone, so only its metric and its log line are recorded.
  await call('POST', '/webhooks/care', 'x'.repeat(5 * 2 ** 20)).catch(() => {});
  const webhook = (json, headers?) => ['POST', '/webhooks/care', json, headers];
  const anonymous = (path: string) => ['GET', path, undefined, { authorization: '' }];
  const requests = {
    'GET /healthz': anonymous('/healthz'),
    'GET /readyz': anonymous('/readyz'),
    'GET /metrics': ['GET', '/metrics'],
    'GET /console': anonymous('/console'),
    'GET /media/{token}': anonymous(mediaPath),
    'GET /webhooks/{channel}, handshake': ['GET', '/webhooks/care?challenge'],
    'GET /webhooks/{channel}, no handshake': ['GET', '/webhooks/care'],
    'POST /webhooks/{channel}, duplicate': webhook([textFrom(CUSTOMER, 'Hello')]),
    'POST /webhooks/{channel}, blocked': webhook([textFrom(BLOCKED, 'Blocked')]),
    'POST /webhooks/{channel}, ignored': webhook([{ kind: 'skipped', cause: 'A test.' }]),
    'POST /webhooks/{channel}, forged': webhook([], { verify: 'forged' }),
    'POST /webhooks/{channel}, unsigned': webhook([], { verify: 'resend' }),
    'POST /webhooks/{channel}, unreadable': webhook(undefined),
    'POST /webhooks/{channel}, error': webhook([], { verify: 'throw' }),
    'POST /webhooks/{channel}, unknown channel': ['POST', '/webhooks/other', []],
  };
  const routes: Members = {};
  for (const [name, request] of Object.entries(requests)) routes[name] = await describeResponse(await call(...request));
  return routes;
}

async function describeResponse(response: Response): Promise<Members> {
  const type = response.headers.get('content-type')?.split(';')[0];
  const body = await response.text();
  return {
    status: literal(response.status),
    ...(type && { type: literal(type) }),
    ...(type?.endsWith('json') && { body: shapeOfValue(JSON.parse(body)) }),
  };
}

/** For each name, the fields that its records had, and the values of those fields. */
function describeByName(records: object[], nameOf: (record) => string): Members {
  const byName: Record<string, Record<string, Shape>> = {};
  for (const record of records) {
    const fields = (byName[nameOf(record)] ??= {});
    for (const [field, value] of Object.entries(record))
      fields[field] = union(fields[field] ?? [], shapeOfValue(value, field));
  }
  return Object.fromEntries(Object.entries(byName).sort(([a], [b]) => (a < b ? -1 : 1)));
}
