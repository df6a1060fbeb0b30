import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { bodyLimits } from '../../src/http/raw-body.js';
import { ADA, ADMIN_TOKEN } from '../support/harness.js';
import { startHook, startOperatorHarness } from './api/support.js';

function lowerLimits(limits) {
  const before = { ...bodyLimits };
  Object.assign(bodyLimits, limits);
  onTestFinished(() => void Object.assign(bodyLimits, before));
}

/** A request whose body is left open. */
function beginPost(url, headers, start) {
  const outgoing = request(url, { method: 'POST', agent: false, headers: { ...headers, connection: 'keep-alive' } });
  outgoing.on('error', () => undefined).write(start);
  onTestFinished(() => void outgoing.destroy());
  const answer = new Promise((resolve) => outgoing.once('response', resolve));
  return { outgoing, answer };
}

test.each(['/webhooks/care', '/api/v1/messages'])('a body to %s that stops gets 408, and is cut off', async (path) => {
  lowerLimits({ silenceMs: 100 });
  const harness = await startOperatorHarness();
  const answer = await beginPost(harness.url + path, { authorization: `Bearer ${ADMIN_TOKEN}` }, '{').answer;
  expect(answer.headers.connection).toBe('close');
  expect(await json(answer)).toMatchObject({ status: 408, detail: expect.stringContaining('Content-Length') });
});

test('a body that keeps coming is accepted past the limit on silence, but not past the total', async () => {
  lowerLimits({ silenceMs: 400 });
  const harness = await startOperatorHarness();
  const trickle = async () => {
    const { url, headers, body } = harness.provider.compose({ from: ADA, text: 'Slowly' });
    const { outgoing, answer } = beginPost(url, headers, body[0]);
    for (const character of body.slice(1, 30)) await sleep(20, outgoing.write(character));
    outgoing.end(body.slice(30));
    return (await answer).statusCode;
  };
  expect(await trickle()).toBe(200);
  bodyLimits.totalMs = 200;
  expect(await trickle()).toBe(408);
  expect(await harness.metric('relay_webhooks_total', { outcome: 'too_slow' })).toBe(1);
});

test('large bodies share a limit, which keeps no ordinary webhook out and is given back', async () => {
  lowerLimits({ sharedBytes: 500_000 });
  const harness = await startOperatorHarness();
  const large = () =>
    harness.provider.sign(harness.provider.compose({ from: ADA, text: 'Large' }).body.padEnd(300_000));
  const posts = [1, 2].map(() => beginPost(large().url, {}, ' '.repeat(500_000)));
  expect((await Promise.race(posts.map(({ answer }) => answer))).statusCode).toBe(503);

  await harness.write('Small');
  for (const { outgoing } of posts) outgoing.destroy();
  await expect.poll(() => harness.provider.deliver(large())).toBe(200);
});

test('headers over 16 KB get 431', async () => {
  const harness = await startOperatorHarness();
  expect((await harness.request(`/api/v1/conversations?search=${'a'.repeat(17_000)}`)).status).toBe(431);
});

test('the API refuses what is past a limit with its field, and takes what is just within', async () => {
  const harness = await startOperatorHarness();
  await harness.open();
  const link = (length) => 'https://example.com/'.padEnd(length, 'a');
  const preview = (extra) => harness.call('POST', '/cards/preview', { channel: 'sms', card: { text: 'Hi', extra } });
  const nested = (depth) => (depth ? [nested(depth - 1)] : 1);

  expect((await preview(Array(100_000).fill(1))).body.detail).toContain('more than 100000 values');
  expect((await preview(nested(99))).body.detail).toContain('deeper than 100 levels');
  for (const data of [Array(99_000).fill(1), nested(98), '\\"[,'.repeat(200_000)])
    expect((await preview(data)).status).toBe(200);

  expect((await harness.post({ attachments: [{ contentUrl: link(8001) }] })).fields).toEqual([
    'attachments[0].contentUrl',
  ]);
  await harness.send({ attachments: [{ contentUrl: link(8000) }] });
  await harness.send({ attachments: [{ contentUrl: `data:image/png;base64,${'A'.repeat(40_000)}` }] });
  const suggestedActions = [{ title: 'Yes', value: 'a'.repeat(20_000) }];
  expect((await harness.post({ text: 'Well?', suggestedActions })).fields).toEqual(['suggestedActions']);

  const cursor = Buffer.from(JSON.stringify(['\0', ''])).toString('base64url');
  expect((await harness.call('GET', `/channels/care/opt-outs?cursor=${cursor}`)).fields).toEqual(['cursor']);
});

test('a notify URL whose response never ends has accepted the call, and is cut off', async () => {
  let calls = 0;
  const server = createServer((_, response) => {
    response.on('close', () => calls++).write(' '.repeat(100_000));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const entry = { ...(await startHook()).entry, url: `http://127.0.0.1:${server.address().port}/` };
  const harness = await startOperatorHarness({ settings: { notify: [entry] } });
  await harness.open();

  await expect.poll(() => harness.metric('relay_calls_total', { side: 'notify', outcome: 'done' })).toBe(1);
  await expect.poll(() => calls).toBe(1);
});

test('a body in chunks of one byte arrives whole', async () => {
  const harness = await startOperatorHarness();
  const { url, headers, body } = harness.provider.compose({ from: ADA, text: 'Grüße '.repeat(300).trim() });
  const { outgoing, answer } = beginPost(url, headers, '');
  for (const byte of Buffer.from(body)) outgoing.write(Buffer.of(byte));
  outgoing.end();
  expect((await answer).statusCode).toBe(200);
  await expect.poll(() => harness.botGot()).toEqual(['Grüße '.repeat(300).trim()]);
});
