import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { startOperatorHarness } from '../../http/api/support.js';
import { writeTo } from '../../store/support.js';
import { ADA, ADMIN_TOKEN, BEN } from '../../support/harness.js';
import { phoneNumbers, startCluster } from './support.js';

const liveNodes = (harness) => harness.query('select id from nodes where not dead order by id');

test('while API calls wait for every connection they may have, webhooks, replies, leases and /readyz go on', async () => {
  const harness = await startOperatorHarness();
  await harness.open('Hello', BEN);
  await expect.poll(() => harness.customerGot(BEN)).toHaveLength(1);
  await harness.drained();
  const nodes = await liveNodes(harness);

  const blocker = new pg.Client(harness.config.store);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query('begin; select 1 from conversations for update');
  let answered = 0;
  const calls = Array.from({ length: 30 }, () => harness.post({ to: BEN, text: 'Stuck' }).finally(() => answered++));
  const blocked = `select 1 from pg_stat_activity where pg_blocking_pids(pid) @> array[${blocker.processID}]`;
  await expect.poll(async () => (await harness.query(blocked)).length).toBeGreaterThan(0);
  await sleep(200);

  expect((await harness.request('/readyz')).status).toBe(200);
  await harness.write('Hello');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello']);
  expect([answered, await liveNodes(harness)]).toEqual([0, nodes]);
  await blocker.query('commit');
  expect(new Set((await Promise.all(calls)).map(({ status }) => status))).toEqual(new Set([202]));
});

test('a reply goes ahead of a campaign that several nodes send, and the campaign finishes', async () => {
  const harness = await startCluster({ channelSettings: { sendRate: 20, allowFirstContact: true } });
  const nodes = [await harness.addNode(), await harness.addNode()];
  await harness.exchange(nodes[0], [ADA], 'one');
  const headers = { authorization: `Bearer ${ADMIN_TOKEN}`, 'content-type': 'application/json' };
  const send = (to, index) => {
    const body = JSON.stringify({ channel: 'care', to, from: harness.provider.businessOf(), text: 'An offer' });
    return fetch(`${nodes[index % 2].url}/api/v1/messages`, { method: 'POST', headers, body });
  };
  await Promise.all(phoneNumbers(120).map(send));

  await writeTo(harness, nodes[1], ADA, 'two');
  await expect.poll(() => harness.provider.sent).toHaveLength(122);
  expect(harness.provider.sent.findIndex(({ text }) => text === 'You said: two')).toBeLessThan(100);
});

// PostgreSQL's clock cannot be set from a test, so these move what it has stored the other way.
const stepDatabaseClock = (harness, minutes) =>
  harness.query(`
    update nodes set expires_at = expires_at - interval '${minutes} minutes';
    update send_slots set next_at = next_at - (${minutes * 60_000})`);

test.each([-10, 10])(
  "a step of %i minutes on the database's clock costs no lease and stops no send",
  async (minutes) => {
    const harness = await startCluster({ channelSettings: { sendRate: 20 } });
    const quick = await harness.addNode({ timing: { heartbeat: 300 } });
    await harness.addNode({ timing: { heartbeat: 600 } });
    await harness.exchange(quick, [ADA], 'one');
    await sleep(1000);
    const before = await liveNodes(harness);
    await stepDatabaseClock(harness, minutes);
    await harness.exchange(quick, [ADA], 'two');
    await sleep(1500);
    expect(await liveNodes(harness)).toEqual(before);
  },
);

test("a node that died just before the database's clock was set back is taken over", async () => {
  const harness = await startCluster();
  const first = await harness.addNode({ timing: { lease: 2000 } });
  await harness.exchange(first, [ADA], 'one');
  const second = await harness.addNode();
  first.proxy.cut();
  await sleep(200);
  await stepDatabaseClock(harness, -10);
  await harness.exchange(second, [ADA], 'two');
});
