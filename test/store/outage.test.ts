import { expect, test } from 'vitest';
import { canFillDisk } from '../chaos/relay-process.js';
import { startDatabaseProxy } from '../relay/ownership/database-proxy.js';
import { ADA, startHarness } from '../support/harness.js';
import { newStore, postgresUrl } from '../support/stores.js';
import { startProcess, writeTo } from './support.js';

async function expectToRecover(harness, node, setBroken) {
  const statusOf = async (path) => (await fetch(node.url + path)).status;
  expect(await writeTo(harness, node, ADA, 'before')).toBe(200);
  await expect.poll(() => harness.customerGot()).toEqual(['You said: before']);
  await harness.drained();

  setBroken(true);
  harness.directLine.conversations[0].say('meanwhile');
  const { body } = harness.provider.compose({ from: ADA, text: 'redelivered' });
  const deliver = () => harness.provider.deliver(harness.provider.sign(body, { url: `${node.url}/webhooks/care` }));
  expect(await deliver()).toBe(503);
  expect(await writeTo(harness, node, ADA, 'never acknowledged')).toBe(503);
  expect([await statusOf('/healthz'), await statusOf('/readyz')]).toEqual([200, 503]);

  setBroken(false);
  await expect.poll(deliver).toBe(200);
  await expect.poll(() => harness.customerGot()).toEqual(['You said: before', 'meanwhile', 'You said: redelivered']);
  expect(harness.botGot()).toEqual(['before', 'redelivered']);
  expect(await statusOf('/readyz')).toBe(200);
}

test.runIf(!postgresUrl && canFillDisk)(
  'on a full disk webhooks get 503, and afterwards the relay recovers by itself',
  { timeout: 90_000 },
  async () => {
    const harness = await startHarness();
    await harness.stop();
    const relay = await startProcess(harness.config);
    await expectToRecover(harness, relay, (full) => relay.setDiskFull(full));
  },
);

test.runIf(postgresUrl)(
  'while PostgreSQL is unreachable webhooks get 503, and afterwards the relay recovers by itself',
  async () => {
    const store = await newStore();
    const proxy = await startDatabaseProxy(store);
    const harness = await startHarness({ settings: { store: proxy.store } });
    harness.config.store = store;
    await expectToRecover(harness, harness, (down) => (down ? proxy.cut() : proxy.restore()));
  },
);
