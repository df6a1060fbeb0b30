import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { writeTo } from '../../store/support.js';
import { ADA, echoBot } from '../../support/desk.js';
import { customers, startCluster } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

const HOUR = 3_600_000;
/** With these, only a notification or a hand-over can move anything. */
const noHeartbeat = { heartbeat: HOUR, lease: 10 * HOUR };
const numbered = (count) => Array.from({ length: count }, (_, index) => `message ${index}`);
const answers = (texts) => texts.map((text) => `You said: ${text}`);

test('any node takes any webhook, and the order holds', async () => {
  const desk = await startCluster();
  const nodes = [await desk.addNode(), await desk.addNode(), await desk.addNode()];
  const texts = numbered(15);
  for (const [index, text] of texts.entries()) expect(await writeTo(desk, nodes[index % 3], ADA, text)).toBe(200);

  await expect.poll(() => desk.customerGot()).toEqual(answers(texts));
  expect(desk.botGot()).toEqual(texts);
  expect(desk.directLine.conversations).toHaveLength(1);
});

test('first messages on two nodes at once share a conversation, and a webhook on both is taken once', async () => {
  const desk = await startCluster();
  const nodes = [await desk.addNode(), await desk.addNode()];
  const everyone = customers(8);
  for (const from of everyone) {
    const { body } = desk.provider.compose({ from, text: 'on both' });
    const statuses = await Promise.all(
      nodes.flatMap((node, index) => [
        writeTo(desk, node, from, `on ${index}`),
        desk.provider.deliver(desk.provider.sign(body, { url: `${node.url}/webhooks/care` })),
      ]),
    );
    expect(statuses).toEqual([200, 200, 200, 200]);
  }

  await desk.drained();
  for (const from of everyone) expect(desk.botGot(from).sort()).toEqual(['on 0', 'on 1', 'on both']);
  expect(desk.directLine.conversations).toHaveLength(everyone.length);
});

test('a notification wakes the owner, and a stopping node hands over without waiting for its lease', async () => {
  const desk = await startCluster({ timing: noHeartbeat });
  const [first, second] = [await desk.addNode(), await desk.addNode()];
  await expect.poll(() => second.proxy.listening && first.proxy.listening).toBe(true);
  await desk.exchange(first, [ADA], 'one');
  await desk.exchange(second, [ADA], 'two');
  expect([await first.load(), await second.load()]).toEqual([1, 0]);

  await first.stop();
  desk.directLine.conversations[0].say('three');
  await expect.poll(() => desk.customerGot()).toEqual([...answers(['one', 'two']), 'three']);
});

test('lost notifications only delay', async () => {
  const desk = await startCluster();
  const [first, second] = [
    await desk.addNode({ dropsNotifications: true }),
    await desk.addNode({ dropsNotifications: true }),
  ];
  await desk.exchange(first, [ADA], 'one');
  await desk.exchange(second, [ADA], 'two');
  await first.stop();
  await desk.exchange(second, [ADA], 'three');
  expect(desk.customerGot()).toEqual(answers(['one', 'two', 'three']));
  expect(second.proxy.listening).toBe(false);
});

test('a new node takes a share', async () => {
  const desk = await startCluster();
  const first = await desk.addNode();
  const everyone = customers(12);
  await desk.exchange(first, everyone, 'one');
  const second = await desk.addNode();

  await expect.poll(async () => [await first.load(), await second.load()]).toEqual([6, 6]);
  await desk.exchange(first, everyone, 'two');
  for (const from of everyone) expect(desk.customerGot(from)).toEqual(answers(['one', 'two']));
});

test('a new node takes a share of conversations that are never idle, and no call is cut short', async () => {
  let slow = true;
  const desk = await startCluster({
    timing: { heartbeat: 500 },
    bot: async (activity, conversation) => (slow && (await sleep(300)), echoBot(activity, conversation)),
  });
  const first = await desk.addNode();
  const everyone = customers(2);
  const texts = numbered(60);
  await Promise.all(
    everyone.map(async (from) => {
      for (const text of texts) await writeTo(desk, first, from, text);
    }),
  );
  const second = await desk.addNode();

  await expect.poll(() => second.load()).toBe(1);
  slow = false;
  for (const from of everyone) {
    await expect.poll(() => desk.customerGot(from), { timeout: 60_000 }).toEqual(answers(texts));
  }
  expect(desk.logs.filter(({ msg }) => /outcome of a \w+ unknown/.test(msg))).toEqual([]);
});

test('a node that serves other channels neither takes a share nor counts towards one', async () => {
  const desk = await startCluster();
  const apart = await desk.addNode({ config: { channels: { sales: desk.config.channels.care } } });
  const first = await desk.addNode();
  await desk.exchange(first, customers(6), 'one');
  const second = await desk.addNode();
  await expect.poll(async () => [await first.load(), await second.load(), await apart.load()]).toEqual([3, 3, 0]);
});

test('the send rate holds for the cluster as a whole', async () => {
  const desk = await startCluster({ bot: null, channelSettings: { sendRate: 10 } });
  const nodes = [await desk.addNode(), await desk.addNode()];
  for (const [index, from] of customers(6).entries()) await writeTo(desk, nodes[index % 2], from, 'Hello');
  await desk.drained();
  await expect.poll(() => Promise.all(nodes.map((node) => node.load()))).toEqual([3, 3]);

  const startedAt = Date.now();
  const times = [];
  desk.provider.events$.subscribe(({ type }) => type === 'sent' && times.push(Date.now() - startedAt));
  for (const conversation of desk.directLine.conversations) for (const text of numbered(4)) conversation.say(text);
  await expect.poll(() => times).toHaveLength(24);
  // A slow machine can only make a send later, never earlier.
  expect(times.filter((time, index) => time < index * 100 - 5)).toEqual([]);
});

test('a rolling restart under traffic loses and doubles nothing', async () => {
  const desk = await startCluster({ directLineOptions: { latencyMs: 10 } });
  const nodes = [await desk.addNode(), await desk.addNode(), await desk.addNode()];
  const written = new Map(customers(6).map((from) => [from, []]));
  let rolling = true;
  let turn = 0;
  const writing = [...written].map(async ([from, texts]) => {
    while (rolling) {
      texts.push(`message ${texts.length}`);
      const { body } = desk.provider.compose({ from, text: texts.at(-1) });
      const deliver = () =>
        desk.provider.deliver(desk.provider.sign(body, { url: `${nodes[turn++ % 3].url}/webhooks/care` }));
      await expect.poll(deliver).toBe(200);
      await expect.poll(() => desk.customerGot(from).length).toBeGreaterThan(texts.length - 3);
    }
  });
  for (const index of [0, 1, 2]) {
    await expect.poll(() => nodes[index].load()).toBeGreaterThan(0);
    const sent = desk.provider.sent.length;
    await expect.poll(() => desk.provider.sent.length).toBeGreaterThan(sent + 10);
    await nodes[index].stop();
    nodes[index] = await desk.addNode();
  }
  rolling = false;
  await Promise.all(writing);

  for (const [from, texts] of written) await expect.poll(() => desk.customerGot(from)).toEqual(answers(texts));
  await desk.drained();
  for (const [from, texts] of written) expect(desk.botGot(from)).toEqual(texts);
  expect(desk.logs.filter(({ msg }) => /outcome of a \w+ unknown/.test(msg))).toEqual([]);
  expect(desk.directLine.conversations).toHaveLength(written.size);
});

test("a node that takes over a dead node's conversation by a webhook also sends its queued replies", async () => {
  const desk = await startCluster({ timing: noHeartbeat, bot: null });
  const first = await desk.addNode();
  await writeTo(desk, first, ADA, 'one');
  await expect.poll(() => desk.botGot()).toEqual(['one']);
  desk.provider.fault = 'down';
  desk.directLine.conversations[0].say('Left behind');
  await expect
    .poll(() => desk.query("select id from messages where direction = 'out' and attempts > 0"))
    .toHaveLength(1);
  await first.stop();
  desk.provider.fault = undefined;

  // The second node must not find the conversation by its check at the start, only by the webhook.
  await desk.query("update conversations set owner = 'elsewhere', nudged = 0");
  const second = await desk.addNode({ dropsNotifications: true });
  await sleep(300);
  await desk.query('update conversations set owner = null');
  await writeTo(desk, second, ADA, 'two');

  await expect.poll(() => desk.customerGot()).toEqual(['Left behind']);
});
