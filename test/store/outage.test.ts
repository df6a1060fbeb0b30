import { expect, test } from 'vitest';
import { canFillDisk } from '../chaos/relay-process.js';
import { startDatabaseProxy } from '../relay/ownership/database-proxy.js';
import { ADA, startDesk } from '../support/desk.js';
import { newStore, postgresUrl } from '../support/stores.js';
import { startProcess, writeTo } from './support.js';

async function expectToRecover(desk, node, setBroken) {
  const statusOf = async (path) => (await fetch(node.url + path)).status;
  expect(await writeTo(desk, node, ADA, 'before')).toBe(200);
  await expect.poll(() => desk.customerGot()).toEqual(['You said: before']);
  await desk.drained();

  setBroken(true);
  desk.directLine.conversations[0].say('meanwhile');
  const { body } = desk.provider.compose({ from: ADA, text: 'redelivered' });
  const deliver = () => desk.provider.deliver(desk.provider.sign(body, { url: `${node.url}/webhooks/care` }));
  expect(await deliver()).toBe(503);
  expect(await writeTo(desk, node, ADA, 'never acknowledged')).toBe(503);
  expect([await statusOf('/healthz'), await statusOf('/readyz')]).toEqual([200, 503]);

  setBroken(false);
  await expect.poll(deliver).toBe(200);
  await expect.poll(() => desk.customerGot()).toEqual(['You said: before', 'meanwhile', 'You said: redelivered']);
  expect(desk.botGot()).toEqual(['before', 'redelivered']);
  expect(await statusOf('/readyz')).toBe(200);
}

test.runIf(!postgresUrl && canFillDisk)(
  'on a full disk webhooks get 503, and afterwards the relay recovers by itself',
  { timeout: 90_000 },
  async () => {
    const desk = await startDesk();
    await desk.stop();
    const relay = await startProcess(desk.config);
    await expectToRecover(desk, relay, (full) => relay.setDiskFull(full));
  },
);

test.runIf(postgresUrl)(
  'while PostgreSQL is unreachable webhooks get 503, and afterwards the relay recovers by itself',
  async () => {
    const store = await newStore();
    const proxy = await startDatabaseProxy(store);
    const desk = await startDesk({ settings: { store: proxy.store } });
    desk.config.store = store;
    await expectToRecover(desk, desk, (down) => (down ? proxy.cut() : proxy.restore()));
  },
);
