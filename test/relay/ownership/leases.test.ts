import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { defaultTiming } from '../../../src/relay/runtime/timing.js';
import { writeTo } from '../../store/support.js';
import { ADA, BEN, echoBot } from '../../support/harness.js';
import { startCluster } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

const HOUR = 3_600_000;
const runOutLeases = (harness) => harness.query('update nodes set expires_at = now() where not dead');

test('a lease runs out, and is noticed, well within 15 s', () => {
  expect(defaultTiming.lease + 3 * defaultTiming.heartbeat).toBeLessThan(15_000);
});

test('a node that is cut off starts no call once its lease has run out, and comes back under a new id', async () => {
  const harness = await startCluster({ botSettings: { receive: 'poll' } });
  const first = await harness.addNode({ timing: { lease: 2000 } });
  await harness.exchange(first, [ADA], 'one');
  first.proxy.cut();
  await expect.poll(() => harness.query('select 1 from nodes where not dead and expires_at > now()')).toEqual([]);

  // It reads every 50 ms for as long as it thinks that it may.
  await sleep(300);
  harness.directLine.resetCounters();
  await sleep(500);
  expect(harness.directLine.requests.read).toBe(0);

  const second = await harness.addNode();
  await harness.exchange(second, [ADA], 'two');
  first.proxy.restore();
  await expect.poll(() => first.logs.map(({ msg }) => msg)).toContain('lease lost; other nodes have taken over');
  await second.stop();
  await harness.exchange(first, [ADA], 'three');
  expect(harness.customerGot()).toEqual(['You said: one', 'You said: two', 'You said: three']);
});

test('a node that has lost its lease without knowing commits nothing', async () => {
  const harness = await startCluster();
  const unaware = await harness.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await harness.exchange(unaware, [ADA], 'one');
  await harness.query("update conversations set owner = 'another node'");
  const stored = () => harness.query('select state, version, (select count(*) from messages) from conversations');
  const before = await stored();

  harness.directLine.conversations[0].say('two');
  await expect.poll(() => unaware.load()).toBe(0);
  expect(await stored()).toEqual(before);
  expect(harness.customerGot()).toEqual(['You said: one']);
});

test('a post that was open when its node was cut off is not made again by the next owner', async () => {
  const harness = await startCluster({
    bot: (activity, conversation) => (first.proxy.cut(), echoBot(activity, conversation)),
  });
  const first = await harness.addNode();
  const second = await harness.addNode();
  await writeTo(harness, first, ADA, 'one');
  await expect.poll(() => harness.botGot()).toEqual(['one']);
  await harness.query('update nodes set expires_at = now() where id = (select owner from conversations)');

  await harness.exchange(second, [ADA], 'two');
  expect(harness.botGot()).toEqual(['one', 'two']);
  expect(harness.customerGot()).toEqual(['You said: one', 'You said: two']);
});

test('after an outage longer than the lease, the first node back takes nothing from the others', async () => {
  const harness = await startCluster();
  const first = await harness.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await harness.exchange(first, [BEN], 'one');
  await runOutLeases(harness);

  const back = await harness.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await harness.exchange(back, [ADA], 'one');
  expect([await first.load(), await back.load()]).toEqual([1, 1]);
});

test('a node that has missed its heartbeats is handed nothing', async () => {
  const harness = await startCluster({ timing: { lease: HOUR } });
  const [first, silent] = [await harness.addNode(), await harness.addNode()];
  silent.proxy.cut();
  await sleep(400);
  const everyone = [ADA, BEN, '+447700900789', '+447700900790'];
  await harness.exchange(first, everyone, 'one');
  await sleep(300);
  await harness.exchange(first, everyone, 'two');
  expect(await first.load()).toBe(4);
});

test('a webhook whose commit went through unanswered is relayed all the same', async () => {
  const harness = await startCluster();
  const node = await harness.addNode();
  node.proxy.loseResponseToCommitOf('my first words');
  expect(await writeTo(harness, node, ADA, 'my first words')).toBe(503);
  await expect.poll(() => harness.customerGot()).toEqual(['You said: my first words']);
});

test('a conversation that was claimed by a commit whose response was lost is adopted all the same', async () => {
  const harness = await startCluster();
  const [first, second] = [await harness.addNode(), await harness.addNode()];
  await harness.exchange(first, [ADA], 'one');
  second.proxy.loseResponseToCommitOf(ADA);
  await first.stop();
  await expect.poll(() => second.proxy.commitsUnanswered).toBe(1);

  harness.directLine.conversations[0].say('two');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'two']);
});

test('an owner drops a conversation that another node has erased', async () => {
  const harness = await startCluster({ timing: { heartbeat: 20 } });
  const node = await harness.addNode();
  await harness.exchange(node, [ADA], 'one');
  await harness.query('delete from conversations');
  await expect.poll(() => node.load()).toBe(0);
});
