import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { insertFile } from '../../src/store/files.js';
import { sqliteDriver } from '../../src/store/sqlite/driver.js';
import { canFillDisk } from '../chaos/relay-process.js';
import { bytesAt, startChat } from '../support/chat.js';
import { stepClock } from '../support/clock.js';
import { patterned } from '../support/file-host.js';
import { ADA, ADMIN_TOKEN, BEN, startHarness } from '../support/harness.js';
import { postgresUrl } from '../support/stores.js';
import { open, startProcess, writeTo } from './support.js';

const MB = 1_000_000;
const DAY = 86_400_000;
const video = { bytes: patterned(12 * MB), contentType: 'video/mp4' };
const pathOf = ({ config }) => config.store.slice('sqlite:'.length);

async function sizeOf(harness) {
  if (postgresUrl) return Number((await harness.query("select pg_total_relation_size('file_chunks') as n"))[0].n);
  return ['', '-wal'].reduce((sum, suffix) => sum + statSync(pathOf(harness) + suffix).size, 0);
}

describe('once its files have expired, the store shrinks', () => {
  async function expectToShrink(harness) {
    await harness.tell({ file: video });
    expect(await sizeOf(harness)).toBeGreaterThan(12 * MB);
    stepClock(8 * DAY);
    await expect.poll(() => sizeOf(harness)).toBeLessThan(2 * MB);
  }

  test('while it runs', async () => {
    await expectToShrink(await startChat());
  });

  test.skipIf(postgresUrl)('also if an earlier release created it', async () => {
    const harness = await startChat();
    await harness.stop();
    new (sqliteDriver())(pathOf(harness)).exec('pragma auto_vacuum = none; vacuum').close();
    await harness.restart();
    await expectToShrink(harness);
  });
});

test('a file that an earlier release stored whole is served, also in ranges and to many at once', async () => {
  const harness = await startChat();
  await harness.stop();
  const db = await open(harness.config.store);
  await db.write(async (tx) => {
    await insertFile(tx, 1, { token: 'old.mp4', contentType: 'video/mp4' }, Date.now() + DAY, video.bytes);
    await tx.run`update files set size = null`;
  });
  await db.close();
  await harness.restart();

  const link = `${harness.url}/media/old.mp4`;
  for (const bytes of await Promise.all([link, link, link].map(bytesAt))) expect(bytes.equals(video.bytes)).toBe(true);
  const part = await fetch(link, { headers: { range: 'bytes=5000000-5000007' } });
  expect(Buffer.from(await part.arrayBuffer())).toEqual(video.bytes.subarray(5 * MB, 5 * MB + 8));
});

test.runIf(!postgresUrl && canFillDisk)(
  'a file that the disk has no room for waits, with an alarm, while other customers go on',
  { timeout: 60_000 },
  async () => {
    const harness = await startHarness();
    const { provider } = harness;
    await harness.stop();
    const logs = [];
    const relay = await startProcess(harness.config, logs);
    const headers = { authorization: `Bearer ${ADMIN_TOKEN}` };
    const problems = async () => (await (await fetch(`${relay.url}/api/v1/status`, { headers })).json()).problems;
    let calls = 0;
    provider.events$.subscribe(({ method }) => (calls += Number(method === 'GET')));

    relay.limitFileSize(6 * MB);
    const { body } = provider.compose({ from: ADA, file: video });
    expect(await provider.deliver(provider.sign(body, { url: `${relay.url}/webhooks/care` }))).toBe(200);
    await expect.poll(problems).toMatchObject([{ kind: 'disk_full', advice: expect.stringContaining('Free space') }]);
    await expect.poll(() => logs).toContainEqual(expect.objectContaining({ alarm: 'disk_full' }));
    const callsOfOneTry = calls;
    expect(await writeTo(harness, relay, BEN, 'Hello')).toBe(200);
    await expect.poll(() => harness.customerGot(BEN)).toEqual(['You said: Hello']);
    await sleep(2000);
    expect([calls, harness.botGot()]).toEqual([callsOfOneTry, []]);

    relay.limitFileSize('unlimited');
    await expect.poll(() => harness.received()).toHaveLength(1);
    expect((await bytesAt(harness.received()[0].attachments[0].contentUrl)).equals(video.bytes)).toBe(true);
    await expect.poll(problems).toEqual([]);
  },
);
