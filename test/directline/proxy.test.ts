import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { createHttp } from '../../adapters/kit/http.js';
import { DirectLineClient } from '../../src/directline/client.js';
import { Stream } from '../../src/directline/stream.js';
import { startHarness } from '../support/harness.js';
import { allThatCustomerGot, NO_POLLING } from '../support/helpers.js';

beforeEach(() => {
  for (const name of ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy']) {
    for (const spelling of [name, name.toUpperCase()]) vi.stubEnv(spelling, undefined);
  }
  return () => vi.unstubAllEnvs();
});

const hostOf = (url) => new URL(url).host;

/** A forward proxy that notes what it is asked for. `tunnel` decides what becomes of a CONNECT. */
async function startProxy(tunnel = passOn) {
  const seen = [];
  const connections = [];
  const note = ({ method, headers }, host) => seen.push({ method, host, credentials: headers['proxy-authorization'] });
  const server = createServer((incoming, response) => {
    note(incoming, hostOf(incoming.url));
    const onward = request(incoming.url, { method: incoming.method, headers: incoming.headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connection', (connection) => connections.push(connection.on('error', () => undefined)));
  server.on('connect', (incoming, connection) => {
    note(incoming, incoming.url);
    tunnel(connection, Number(incoming.url.split(':')[1]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const connection of connections) connection.destroy();
  });
  return { seen, connections, url: `http://user:pass@127.0.0.1:${server.address().port}` };
}

function passOn(connection, port) {
  const onward = connect(port, '127.0.0.1', () => connection.write('HTTP/1.1 200 OK\r\n\r\n'));
  connection.pipe(onward.on('error', () => connection.destroy())).pipe(connection);
}

const refuse = (connection) => connection.end('HTTP/1.1 403 Forbidden\r\n\r\n');

async function talkThrough(proxy, exempt) {
  vi.stubEnv('HTTP_PROXY', proxy.url);
  const harness = await startHarness({ botSettings: NO_POLLING });
  if (exempt) vi.stubEnv('NO_PROXY', hostOf(harness.directLine.url));
  const conversation = await harness.open('one');
  await expect.poll(() => harness.metric('relay_open_sockets')).toBe(1);
  expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one']);
  await harness.stop();
  const methodsTo = (url) => new Set(proxy.seen.flatMap(({ method, host }) => (host === hostOf(url) ? method : [])));
  return { directLine: methodsTo(harness.directLine.url), provider: methodsTo(harness.provider.origin) };
}

function openStream(url, onEvent) {
  const stream = new Stream({ nextUrl: async () => url, onEvent });
  stream.open();
  onTestFinished(() => stream.close());
  return stream;
}

test('calls and sockets go through HTTP_PROXY, with its credentials', async () => {
  const proxy = await startProxy();
  const { directLine, provider } = await talkThrough(proxy);
  expect(directLine).toEqual(new Set(['POST', 'GET', 'CONNECT']));
  expect(provider).toContain('POST');
  expect(new Set(proxy.seen.map(({ credentials }) => credentials))).toEqual(new Set([`Basic ${btoa('user:pass')}`]));
});

test('NO_PROXY exempts a host, for calls and sockets', async () => {
  const { directLine, provider } = await talkThrough(await startProxy(), true);
  expect(directLine.size).toBe(0);
  expect(provider).toContain('POST');
});

test('https calls and wss sockets ask HTTPS_PROXY for a tunnel, and its refusal is safe to retry', async () => {
  const [proxy, target] = [await startProxy(refuse), await startProxy(refuse)];
  vi.stubEnv('HTTPS_PROXY', proxy.url);
  const host = hostOf(target.url);
  const { http, close } = createHttp();
  onTestFinished(close);

  const client = new DirectLineClient({ secret: 'secret', baseUrl: `https://${host}` }, http);
  expect(await client.post({ id: 'one' }, { from: { id: 'ada' } })).toMatchObject({ kind: 'retry' });
  for (const scheme of ['wss', 'https']) {
    const event = await new Promise((onEvent) => openStream(`${scheme}://${host}/stream`, onEvent));
    expect(event).toEqual({ kind: 'closed', why: 'refused' });
  }
  expect(proxy.seen).toMatchObject(Array(3).fill({ method: 'CONNECT', host }));
  expect(target.connections).toEqual([]);
});

test('a socket that is given up leaves no connection to a silent proxy, which would keep the process alive', async () => {
  let hungUp = false;
  const proxy = await startProxy((connection) => connection.resume().on('end', () => (hungUp = true)));
  vi.stubEnv('HTTPS_PROXY', proxy.url);
  const stream = openStream(`wss://${hostOf(proxy.url)}/stream`, () => {});
  await expect.poll(() => proxy.seen).toHaveLength(1);
  stream.close();
  await expect.poll(() => hungUp).toBe(true);
});
