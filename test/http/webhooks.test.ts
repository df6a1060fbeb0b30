import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { sqliteDriver } from '../../src/store/sqlite/driver.js';
import { ADA, startHarness } from '../support/harness.js';

const HOUR = 3_600_000;
const LIMIT = 4 * 1024 * 1024;
const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;

/** Posts a body in separate writes. Without a `content-length` among the headers it goes chunked. */
async function postInPieces({ url, headers }, pieces, pauseMs = 0) {
  const outgoing = request(url, { method: 'POST', headers, agent: false });
  const answered = once(outgoing, 'response');
  for (const piece of pieces) {
    outgoing.write(piece);
    if (pauseMs) await sleep(pauseMs);
  }
  const [answer] = await (outgoing.end(), answered);
  outgoing.on('error', () => undefined).destroy();
  return answer.statusCode;
}

async function expectNothingStoredAndStillWorking(harness) {
  for (const table of ['messages', 'conversations', 'seen']) {
    expect(await harness.query(`select * from ${table}`)).toEqual([]);
  }
  await harness.write('after');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: after']);
}

test.each([
  ['no signature', 401, 'forged', (good) => ({ ...good, headers: { 'content-type': 'application/json' } })],
  ['a changed body', 401, 'forged', (good) => ({ ...good, body: good.body.replace('Hello', 'Hullo') })],
  ['a signature for another URL', 401, 'forged', (good) => ({ ...good, url: `${good.url}?more` })],
  ['a stale signature', 401, 'forged', (good, provider) => provider.sign(good.body, { at: Date.now() - HOUR })],
  ['a future signature', 401, 'forged', (good, provider) => provider.sign(good.body, { at: Date.now() + HOUR })],
  ['a signed body that is not JSON', 400, 'unreadable', (good, provider) => provider.sign(good.body.slice(0, -9))],
  ['a signed empty body', 400, 'unreadable', (_, provider) => provider.sign('')],
  [
    'nesting of 65 levels',
    400,
    'unreadable',
    (good, provider) => provider.sign(good.body.replace('{', `{"extra":${nested(64)},`)),
  ],
  ['nesting of 500,000 levels', 400, 'unreadable', (_, provider) => provider.sign(nested(500_000))],
  ['an unknown channel', 404, 'unknown_channel', (good) => ({ ...good, url: good.url.replace('care', 'constructor') })],
])('a webhook with %s gets %i, and nothing is stored', async (_, status, outcome, corrupt) => {
  const harness = await startHarness();
  const { url, headers, body } = corrupt(harness.provider.compose({ from: ADA, text: 'Hello' }), harness.provider);
  const answer = await fetch(url, { method: 'POST', headers, body });

  expect(answer.status).toBe(status);
  expect(await answer.json()).toMatchObject({ status, detail: expect.any(String) });
  expect(await harness.metric('relay_webhooks_total', { outcome })).toBe(1);
  await expectNothingStoredAndStillWorking(harness);
});

test('a body over 4 MB gets 413: unread if its length is declared, and also when it is chunked', async () => {
  const harness = await startHarness();
  const { url, headers } = harness.provider.sign('{}');

  expect(await postInPieces({ url, headers: { ...headers, 'content-length': LIMIT + 1 } }, ['{'])).toBe(413);
  expect(
    await postInPieces({ url, headers: { ...headers, connection: 'keep-alive' } }, [' '.repeat(LIMIT), '{}']),
  ).toBe(413);
  await expectNothingStoredAndStillWorking(harness);
});

test('exactly 4 MB and exactly 64 levels are accepted', async () => {
  const harness = await startHarness();
  const { body } = harness.provider.compose({ from: ADA, text: 'Hello' });
  const largest = body.replace('{', `{"extra":${nested(63)},`).padEnd(LIMIT);

  expect(await harness.provider.deliver(harness.provider.sign(largest))).toBe(200);
  await expect.poll(() => harness.botGot()).toEqual(['Hello']);
});

test('a body that is cut inside a character reads as it would in one piece', async () => {
  const harness = await startHarness();
  const webhook = harness.provider.compose({ from: ADA, text: 'Grüße 📦' });
  const bytes = Buffer.from(webhook.body);
  const cut = bytes.indexOf('📦') + 2;
  webhook.headers['content-length'] = bytes.length;

  expect(await postInPieces(webhook, [bytes.subarray(0, cut), bytes.subarray(cut)], 50)).toBe(200);
  await expect.poll(() => harness.botGot()).toEqual(['Grüße 📦']);
});

test('an aborted request stores nothing', async () => {
  const harness = await startHarness();
  const { url, headers, body } = harness.provider.compose({ from: ADA, text: 'Hello' });
  const outgoing = request(url, { method: 'POST', agent: false, headers: { ...headers, expect: '100-continue' } });
  outgoing.on('error', () => undefined).flushHeaders();
  await once(outgoing, 'continue');
  outgoing.write(body, () => outgoing.destroy());

  await expect.poll(() => harness.metric('relay_webhooks_total', { outcome: 'unreadable' })).toBe(1);
  await expectNothingStoredAndStillWorking(harness);
});

test('a redelivery is acknowledged and dropped: at once, later, and after a restart', async () => {
  const harness = await startHarness();
  const webhook = harness.provider.compose({ from: ADA, text: 'Once' });
  const deliver = () => harness.provider.deliver(webhook);
  expect(await Promise.all([deliver(), deliver(), deliver()])).toEqual([200, 200, 200]);
  await harness.restart();
  expect(await deliver()).toBe(200);
  await harness.write('Once');

  await harness.drained();
  expect(harness.botGot()).toEqual(['Once', 'Once']);
  expect(await harness.metric('relay_webhooks_total', { outcome: 'duplicate' })).toBe(1);
});

test('either key of a list is accepted, and none that has been removed from it', async () => {
  const harness = await startHarness();
  const { care } = harness.config.channels;
  const [inUse, other] = [care.signingKey, 'another-signing-key'];
  const statuses = [];
  for (care.signingKey of [[other, inUse], [inUse, other], [other]]) {
    await harness.restart();
    statuses.push(await harness.provider.write({ from: ADA, text: 'Hello' }));
  }
  expect(statuses).toEqual([200, 200, 401]);
});

test('while the store cannot commit, webhooks get 503 and the relay is alive but not ready', async () => {
  const harness = await startHarness();
  const status = async (path) => (await fetch(harness.url + path)).status;
  expect([await status('/healthz'), await status('/readyz')]).toEqual([200, 200]);
  const Sqlite = sqliteDriver();
  const otherWriter = new Sqlite(harness.config.store.slice('sqlite:'.length));
  onTestFinished(() => void otherWriter.close());
  otherWriter.exec('begin immediate');

  expect(await harness.provider.write({ from: ADA, text: 'Hello' })).toBe(503);
  expect(await (await fetch(`${harness.url}/readyz`)).json()).toMatchObject({
    status: 503,
    detail: expect.stringContaining('The store cannot commit'),
  });
  expect(await status('/healthz')).toBe(200);
  expect(await harness.metric('relay_webhooks_total', { outcome: 'store_down' })).toBe(1);

  otherWriter.exec('rollback');
  expect(await status('/readyz')).toBe(200);
  await expectNothingStoredAndStillWorking(harness);
});

test('behind a proxy that strips a prefix, the public URL is the one that is signed', async () => {
  const harness = await startHarness({ settings: { publicUrl: 'https://relay.example/edge/' } });
  expect(await harness.provider.write({ from: ADA, text: 'Signed for the inside' })).toBe(401);
  harness.provider.deliverTo = harness.provider.webhookUrl;
  harness.provider.webhookUrl = 'https://relay.example/edge/webhooks/care?t=a%20b';
  await expectNothingStoredAndStillWorking(harness);
});
