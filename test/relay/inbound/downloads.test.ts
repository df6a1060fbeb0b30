import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { builtInAdapters } from '../../../adapters/index.js';
import { downloadMedia } from '../../../adapters/kit/index.js';
import { bytesAt, deliver, startChat } from '../../support/chat.js';
import { patterned, startChatWithFileHost, trickle } from '../../support/file-host.js';
import { ADA, BEN } from '../../support/harness.js';

const NOTICE = '[Sent a file, which could not be downloaded]';
const video = patterned(700_001);
const timing = { fileDeadline: 1000 };

const lastActivity = async (harness) => (await harness.drained(), harness.chat.received.at(-1));
const lastFile = async (harness) => bytesAt((await lastActivity(harness)).attachments[0].contentUrl);
const expectNoFiles = (harness) =>
  expect.poll(() => harness.query('select token from files union all select token from file_chunks')).toEqual([]);

function replaceDownload(download) {
  const spy = vi.spyOn(builtInAdapters.webhook, 'download').mockImplementation(download);
  onTestFinished(() => spy.mockRestore());
}

test.each(Object.keys(builtInAdapters))(
  '%s: a file waits out refused credentials, with the alarm',
  async (provider) => {
    const harness = await startChat({ provider });
    const refused = () => harness.metric('relay_credentials_refused', { side: 'provider' });
    harness.provider.fault = 'unauthorized';
    await harness.write({ file: { bytes: video, contentType: 'image/png' } });
    await harness.write('See above');
    await expect.poll(() => harness.metric('relay_calls_total', { call: 'download' })).toBeGreaterThan(2);

    expect(await refused()).toBe(1);
    expect(harness.logs).toContainEqual(expect.objectContaining({ alarm: 'credentials_refused', name: 'care' }));
    expect((await (await harness.request('/api/v1/status')).json()).channels[0].state).toBe('refused');
    expect(harness.botGot()).toEqual(['Hello']);

    harness.provider.fault = undefined;
    await harness.drained();
    const [, photo, text] = harness.chat.received;
    expect((await bytesAt(photo.attachments[0].contentUrl)).equals(video)).toBe(true);
    expect(text.text).toBe('See above');
    expect(harness.customerGot()).toEqual([]);
    await expect.poll(refused).toBe(0);
  },
);

test('a file that is still refused after a day becomes a notice only if the credentials work', async () => {
  const harness = await startChat({ provider: 'whatsapp', timing: { giveUpAfter: 1 } });
  harness.provider.fault = 'unauthorized';
  await harness.write({ file: { bytes: video, contentType: 'image/png' } });
  await expect.poll(() => harness.metric('relay_calls_total', { call: 'download' })).toBeGreaterThan(2);
  expect(harness.botGot()).toEqual(['Hello']);

  const check = vi.spyOn(builtInAdapters.whatsapp, 'check').mockResolvedValue({ kind: 'ok' });
  onTestFinished(() => check.mockRestore());
  expect((await lastActivity(harness)).text).toBe(NOTICE);
});

test('a 401 from a host that was sent no credentials is a notice, and no alarm', async () => {
  const harness = await startChatWithFileHost((_, response) => response.writeHead(401).end());
  await harness.sendFile();
  expect((await lastActivity(harness)).text).toBe(NOTICE);
  expect(await harness.metric('relay_credentials_refused')).toBe(0);
});

test.each(['streams', 'reads it into memory'])('a steady file outlasts the deadline if its adapter %s', async (how) => {
  if (how !== 'streams')
    replaceDownload(({ source }, channel) => downloadMedia(source, channel, { origins: [], headers: {} }));
  const steadily = (_, response) => trickle(response, video, 20, 80).then(() => response.end());
  const harness = await startChatWithFileHost(steadily, { timing });
  await harness.sendFile();
  await harness.open('Not held up', BEN);
  expect((await lastFile(harness)).equals(video)).toBe(true);
  expect(harness.host.requests).toHaveLength(1);
});

test("one customer's many slow files hold up nobody else's", async () => {
  const stalls = (_, response) => response.write('x');
  const harness = await startChatWithFileHost(stalls);
  const files = Array.from({ length: 20 }, () => ({ url: `${harness.host.origin}/slow`, contentType: 'video/mp4' }));
  await deliver(harness, { type: 'message', data: { id: 'album', from: harness.chat.userId, to: 'support', files } });
  await expect.poll(() => harness.host.requests.length).toBeGreaterThan(7);
  await harness.open({ file: { bytes: video, contentType: 'image/png' } }, BEN);
  expect(harness.host.requests).toHaveLength(8);
});

test('a file that falls silent becomes a notice, and neither its part nor its connection stays', async () => {
  let open = 0;
  const halfWay = (_, response) => {
    open++;
    response.on('close', () => open--).write(video);
  };
  const harness = await startChatWithFileHost(halfWay, { timing });
  await harness.sendFile();
  expect((await lastActivity(harness)).text).toBe(NOTICE);
  await expectNoFiles(harness);
  await expect.poll(() => open).toBe(0);
});

test('a file that breaks off after the deadline is fetched again from its start', async () => {
  let tries = 0;
  const breaksOnce = async (_, response) => {
    response.writeHead(200, { 'content-length': video.length, connection: 'close' });
    if (tries++ > 0) return response.end(video);
    await trickle(response, video.subarray(0, 600_000), 15, 80);
    response.destroy();
  };
  const harness = await startChatWithFileHost(breaksOnce, { timing });
  await harness.sendFile();
  expect((await lastFile(harness)).equals(video)).toBe(true);
  await expectNoFiles(harness);
});

test.each([
  ['declares', { 'content-length': 9_000_000 }],
  ['does not declare', {}],
])('a file over the limit that %s its size is cut off', async (_, headers) => {
  let closed = false;
  const endless = (_, response) => {
    response.writeHead(200, headers).on('close', () => (closed = true));
    response.write(patterned(1_500_000));
  };
  const harness = await startChatWithFileHost(endless, { channelSettings: { maxFileSize: '1MB' } });
  await harness.sendFile();
  expect((await lastActivity(harness)).text).toBe('[Sent a file, which is over the limit of 1 MB]');
  await expectNoFiles(harness);
  await expect.poll(() => closed).toBe(true);
});

test("an adapter's own bytes, Node stream and web stream all arrive, and one that hangs or throws is a notice", async () => {
  const outcomes = {
    '/bytes': () => ({ kind: 'file', bytes: video }),
    '/node': () => ({ kind: 'stream', chunks: Readable.from([video]) }),
    '/web': () => ({ kind: 'stream', chunks: new Blob([video]).stream() }),
    '/hangs': () => new Promise(() => {}),
    '/throws': () => ({ kind: 'stream', chunks: new Readable({ read: () => assertNever() }) }),
  };
  const assertNever = () => {
    throw new Error(`No file for ${ADA}`);
  };
  replaceDownload(async ({ source }) => outcomes[new URL(source).pathname]());
  const harness = await startChatWithFileHost(() => {}, { timing: { fileDeadline: 500 } });
  for (const path of ['/bytes', '/node', '/web']) {
    await harness.sendFile(path);
    expect((await lastFile(harness)).equals(video)).toBe(true);
  }
  for (const path of ['/hangs', '/throws']) await harness.sendFile(path);
  await harness.drained();
  expect(harness.botGot().slice(-2)).toEqual([NOTICE, NOTICE]);
});

test('a stop does not wait for a file, which is fetched again after the start', async () => {
  let tries = 0;
  const harness = await startChatWithFileHost((_, response) => (tries++ ? response.end(video) : response.write(video)));
  await harness.sendFile();
  await expect.poll(() => harness.query('select 1 from file_chunks')).not.toEqual([]);
  await harness.restart();
  expect((await lastFile(harness)).equals(video)).toBe(true);
  await expectNoFiles(harness);
});

test('nothing is left of a file whose customer is erased while it arrives', async () => {
  let download;
  const harness = await startChatWithFileHost((_, response) => (download = response).write(video));
  await harness.sendFile();
  await expect.poll(() => harness.query('select 1 from file_chunks')).not.toEqual([]);
  const address = encodeURIComponent(harness.chat.userId);
  expect((await harness.request(`/api/v1/channels/care/customers/${address}`, { method: 'DELETE' })).ok).toBe(true);
  download.write(video);
  await expect.poll(() => download.destroyed).toBe(true);
  await sleep(100);
  await expectNoFiles(harness);
  expect(harness.logs.filter(({ level }) => level === 'error')).toEqual([]);
});
