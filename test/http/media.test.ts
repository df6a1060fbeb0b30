import { once } from 'node:events';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import express from 'express';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { serveMedia } from '../../src/http/media.js';
import { listen } from '../../src/http/server.js';
import { CHUNK_BYTES, insertFile } from '../../src/store/files.js';
import { open } from '../store/support.js';
import { bytesAt, startChat } from '../support/chat.js';
import { patterned } from '../support/file-host.js';
import { newStore } from '../support/stores.js';

async function startWithLink(bytes) {
  const harness = await startChat();
  const [{ attachments }] = await harness.tell({ file: { bytes, contentType: 'video/mp4' } });
  return { ...harness, link: attachments[0].contentUrl };
}

/** A reader that has the head, and takes no more for now. */
async function stalledReader(url) {
  const [response] = await once(get(url, { agent: false }), 'response');
  onTestFinished(() => response.destroy());
  return response.on('error', () => {});
}

test('any range of a file is served, and HEAD and ranges outside it are answered', async () => {
  const video = patterned(4_100_003);
  const { link } = await startWithLink(video);
  const ask = (range, method) => fetch(link, { method, headers: range ? { range } : {} });
  const expectRange = async (range, first, last) => {
    const answer = await ask(`bytes=${range}`);
    expect([answer.status, answer.headers.get('content-range')]).toEqual([206, `bytes ${first}-${last}/4100003`]);
    expect(Buffer.from(await answer.arrayBuffer()).equals(video.subarray(first, last + 1))).toBe(true);
  };
  const nearBoundary = (chunks) => fc.tuple(fc.nat(chunks), fc.nat(2)).map(([n, by]) => n * CHUNK_BYTES + by);
  const property = fc.asyncProperty(nearBoundary(55), nearBoundary(2), (first, more) =>
    expectRange(`${first}-${Math.max(first, first + more - 2)}`, first, Math.max(first, first + more - 2)),
  );
  await fc.assert(property, { seed: 14, numRuns: 25 });
  await expectRange('-5', 4_099_998, 4_100_002);
  await expectRange('4100000-9999999', 4_100_000, 4_100_002);
  await expectRange('-9999999', 0, 4_100_002);

  const outside = await ask('bytes=4100003-');
  expect([outside.status, outside.headers.get('content-range')]).toEqual([416, 'bytes */4100003']);
  for (const range of [undefined, 'bytes=0-1,5-6', 'bytes=x', 'lines=1-2']) {
    const head = await ask(range, 'HEAD');
    expect([head.status, head.headers.get('content-length')]).toEqual([200, '4100003']);
  }
});

test('stalled readers hold up nobody, and one whose file is erased gets a broken transfer', async () => {
  const video = patterned(16_000_000);
  const harness = await startWithLink(video);
  const [resumes, tooLate] = await Promise.all([1, 2, 3].map(() => stalledReader(harness.link)));
  expect(await harness.tell('Still there?')).toHaveLength(1);
  expect((await buffer(resumes)).equals(video)).toBe(true);

  const address = encodeURIComponent(harness.chat.userId);
  await harness.request(`/api/v1/channels/care/customers/${address}`, { method: 'DELETE' });
  await expect(buffer(tooLate)).rejects.toThrow('aborted');
  await expect(bytesAt(harness.link).then(String)).resolves.toContain('no such file');
});

test('a reader that stalls is cut off', async () => {
  const db = await open(await newStore());
  const file = { token: 'a.mp4', contentType: 'video/mp4' };
  await db.write((tx) => insertFile(tx, 1, file, Date.now() + 60_000, Buffer.alloc(12_000_000)));
  const closed = [];
  const app = express()
    .use((_, response, next) => (response.on('close', () => closed.push(response.writableFinished)), next()))
    .get('/:token', serveMedia(db, 100));
  const server = await listen(app, { host: '127.0.0.1', port: 0 });
  onTestFinished(server.close);
  await stalledReader(`http://127.0.0.1:${server.port}/a.mp4`);
  await expect.poll(() => closed).toEqual([false]);
});
