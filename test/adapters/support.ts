import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { createHttp } from '../../adapters/kit/http.js';
import { startProvider } from '../../src/sandbox/providers/index.js';

export const ADA = '+447700900123';
export const WEBHOOK_URL = 'https://relay.example/edge/webhooks/care?t=a%20b';

/** The real client, with a short time-out, that fails the test if it is aimed anywhere but loopback. */
export function loopbackHttp(timeoutMs = 5000) {
  const client = createHttp();
  onTestFinished(() => client.close());
  return (request) => {
    if (new URL(request.url).hostname !== '127.0.0.1') throw new Error(`Not on loopback: ${request.url}`);
    return client.http({ ...request, timeoutMs });
  };
}

export function channelOf(provider, settings, overrides = {}) {
  return {
    name: 'care',
    settings: builtInAdapters[provider].settings.parse(settings),
    baseUrl: settings.baseUrl,
    mediaHosts: [],
    maxFileBytes: 1_000_000,
    webhookUrl: WEBHOOK_URL,
    http: loopbackHttp(),
    ...overrides,
  };
}

export function requestOf({ url = WEBHOOK_URL, headers = {}, body = '', receivedAt = Date.now() }) {
  return { url, headers, body: Buffer.from(body), receivedAt };
}

/** An adapter connected to its provider's mock. */
export async function connect(provider, { settings = {}, ...overrides } = {}) {
  const mock = await startProvider(provider, { webhookUrl: WEBHOOK_URL });
  onTestFinished(() => mock.close());
  const adapter = builtInAdapters[provider];
  const channel = channelOf(provider, { ...mock.channelSettings, ...settings }, overrides);
  const route = (transport = mock.transports[0]) => ({
    transport,
    from: mock.businessOf(transport),
    to: mock.addressOf(ADA, transport),
  });
  const verify = (webhook) => adapter.verify(requestOf(webhook), channel);
  const read = (webhook) => {
    if (verify(webhook) !== 'genuine') throw new Error('The adapter refused a genuine webhook.');
    return adapter.parse(requestOf(webhook), channel);
  };
  return {
    mock,
    adapter,
    channel,
    route,
    verify,
    read,
    readBody: (body) => read(mock.sign(typeof body === 'string' ? body : JSON.stringify(body))),
    send: (content = { type: 'text', text: 'It ships today.' }, more = {}) =>
      adapter.send({ ...route(more.transport), reference: randomUUID(), content, ...more }, channel),
  };
}

/** A loopback server that records its requests. */
export async function serve(handle) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, body: (await buffer(request)).toString() });
    handle(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(close);
  const { port } = server.address();
  return { origin: `http://127.0.0.1:${port}`, port, requests, close };
}
