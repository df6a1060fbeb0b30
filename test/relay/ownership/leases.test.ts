import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { defaultTiming } from '../../../src/relay/runtime/timing.js';
import { writeTo } from '../../store/support.js';
import { ADA, BEN, echoBot } from '../../support/desk.js';
import { startCluster } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

const HOUR = 3_600_000;
const runOutLeases = (desk) => desk.query('update nodes set expires_at = now() where not dead');

test('a lease runs out, and is noticed, well within 15 s', () => {
  expect(defaultTiming.lease + 3 * defaultTiming.heartbeat).toBeLessThan(15_000);
});

test('a node that is cut off starts no call once its lease has run out, and comes back under a new id', async () => {
  const desk = await startCluster({ botSettings: { receive: 'poll' } });
  const first = await desk.addNode({ timing: { lease: 2000 } });
  await desk.exchange(first, [ADA], 'one');
  first.proxy.cut();
  await expect.poll(() => desk.query('select 1 from nodes where not dead and expires_at > now()')).toEqual([]);

  // It reads every 50 ms for as long as it thinks that it may.
  await sleep(300);
  desk.directLine.resetCounters();
  await sleep(500);
  expect(desk.directLine.requests.read).toBe(0);

  const second = await desk.addNode();
  await desk.exchange(second, [ADA], 'two');
  first.proxy.restore();
  await expect.poll(() => first.logs.map(({ msg }) => msg)).toContain('lease lost; other nodes have taken over');
  await second.stop();
  await desk.exchange(first, [ADA], 'three');
  expect(desk.customerGot()).toEqual(['You said: one', 'You said: two', 'You said: three']);
});

test('a node that has lost its lease without knowing commits nothing', async () => {
  const desk = await startCluster();
  const unaware = await desk.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await desk.exchange(unaware, [ADA], 'one');
  await desk.query("update conversations set owner = 'another node'");
  const stored = () => desk.query('select state, version, (select count(*) from messages) from conversations');
  const before = await stored();

  desk.directLine.conversations[0].say('two');
  await expect.poll(() => unaware.load()).toBe(0);
  expect(await stored()).toEqual(before);
  expect(desk.customerGot()).toEqual(['You said: one']);
});

test('a post that was open when its node was cut off is not made again by the next owner', async () => {
  const desk = await startCluster({
    bot: (activity, conversation) => (first.proxy.cut(), echoBot(activity, conversation)),
  });
  const first = await desk.addNode();
  const second = await desk.addNode();
  await writeTo(desk, first, ADA, 'one');
  await expect.poll(() => desk.botGot()).toEqual(['one']);
  await desk.query('update nodes set expires_at = now() where id = (select owner from conversations)');

  await desk.exchange(second, [ADA], 'two');
  expect(desk.botGot()).toEqual(['one', 'two']);
  expect(desk.customerGot()).toEqual(['You said: one', 'You said: two']);
});

test('after an outage longer than the lease, the first node back takes nothing from the others', async () => {
  const desk = await startCluster();
  const first = await desk.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await desk.exchange(first, [BEN], 'one');
  await runOutLeases(desk);

  const back = await desk.addNode({ timing: { heartbeat: HOUR, lease: 10 * HOUR } });
  await desk.exchange(back, [ADA], 'one');
  expect([await first.load(), await back.load()]).toEqual([1, 1]);
});

test('a node that has missed its heartbeats is handed nothing', async () => {
  const desk = await startCluster({ timing: { lease: HOUR } });
  const [first, silent] = [await desk.addNode(), await desk.addNode()];
  silent.proxy.cut();
  await sleep(400);
  const everyone = [ADA, BEN, '+447700900789', '+447700900790'];
  await desk.exchange(first, everyone, 'one');
  await sleep(300);
  await desk.exchange(first, everyone, 'two');
  expect(await first.load()).toBe(4);
});

test('a webhook whose commit went through unanswered is relayed all the same', async () => {
  const desk = await startCluster();
  const node = await desk.addNode();
  node.proxy.loseResponseToCommitOf('my first words');
  expect(await writeTo(desk, node, ADA, 'my first words')).toBe(503);
  await expect.poll(() => desk.customerGot()).toEqual(['You said: my first words']);
});

test('a conversation that was claimed by a commit whose response was lost is adopted all the same', async () => {
  const desk = await startCluster();
  const [first, second] = [await desk.addNode(), await desk.addNode()];
  await desk.exchange(first, [ADA], 'one');
  second.proxy.loseResponseToCommitOf(ADA);
  await first.stop();
  await expect.poll(() => second.proxy.commitsUnanswered).toBe(1);

  desk.directLine.conversations[0].say('two');
  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'two']);
});

test('an owner drops a conversation that another node has erased', async () => {
  const desk = await startCluster({ timing: { heartbeat: 20 } });
  const node = await desk.addNode();
  await desk.exchange(node, [ADA], 'one');
  await desk.query('delete from conversations');
  await expect.poll(() => node.load()).toBe(0);
});
