import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { writeTo } from '../../store/support.js';
import { ADA, echoBot } from '../../support/harness.js';
import { phoneNumbers, startCluster } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

const HOUR = 3_600_000;
/** With these, only a notification or a hand-over can move anything. */
const noHeartbeat = { heartbeat: HOUR, lease: 10 * HOUR };
const numbered = (count) => Array.from({ length: count }, (_, index) => `message ${index}`);
const answers = (texts) => texts.map((text) => `You said: ${text}`);

test('any node takes any webhook, and the order holds', async () => {
  const harness = await startCluster();
  const nodes = [await harness.addNode(), await harness.addNode(), await harness.addNode()];
  const texts = numbered(15);
  for (const [index, text] of texts.entries()) expect(await writeTo(harness, nodes[index % 3], ADA, text)).toBe(200);

  await expect.poll(() => harness.customerGot()).toEqual(answers(texts));
  expect(harness.botGot()).toEqual(texts);
  expect(harness.directLine.conversations).toHaveLength(1);
});

test('first messages on two nodes at once share a conversation, and a webhook on both is taken once', async () => {
  const harness = await startCluster();
  const nodes = [await harness.addNode(), await harness.addNode()];
  const everyone = phoneNumbers(8);
  for (const from of everyone) {
    const { body } = harness.provider.compose({ from, text: 'on both' });
    const statuses = await Promise.all(
      nodes.flatMap((node, index) => [
        writeTo(harness, node, from, `on ${index}`),
        harness.provider.deliver(harness.provider.sign(body, { url: `${node.url}/webhooks/care` })),
      ]),
    );
    expect(statuses).toEqual([200, 200, 200, 200]);
  }

  await harness.drained();
  for (const from of everyone) expect(harness.botGot(from).sort()).toEqual(['on 0', 'on 1', 'on both']);
  expect(harness.directLine.conversations).toHaveLength(everyone.length);
});

test('a notification wakes the owner, and a stopping node hands over without waiting for its lease', async () => {
  const harness = await startCluster({ timing: noHeartbeat });
  const [first, second] = [await harness.addNode(), await harness.addNode()];
  await expect.poll(() => second.proxy.listening && first.proxy.listening).toBe(true);
  await harness.exchange(first, [ADA], 'one');
  await harness.exchange(second, [ADA], 'two');
  expect([await first.load(), await second.load()]).toEqual([1, 0]);

  await first.stop();
  harness.directLine.conversations[0].say('three');
  await expect.poll(() => harness.customerGot()).toEqual([...answers(['one', 'two']), 'three']);
});

test('lost notifications only delay', async () => {
  const harness = await startCluster();
  const [first, second] = [
    await harness.addNode({ dropsNotifications: true }),
    await harness.addNode({ dropsNotifications: true }),
  ];
  await harness.exchange(first, [ADA], 'one');
  await harness.exchange(second, [ADA], 'two');
  await first.stop();
  await harness.exchange(second, [ADA], 'three');
  expect(harness.customerGot()).toEqual(answers(['one', 'two', 'three']));
  expect(second.proxy.listening).toBe(false);
});

test('a new node takes a share', async () => {
  const harness = await startCluster();
  const first = await harness.addNode();
  const everyone = phoneNumbers(12);
  await harness.exchange(first, everyone, 'one');
  const second = await harness.addNode();

  await expect.poll(async () => [await first.load(), await second.load()]).toEqual([6, 6]);
  await harness.exchange(first, everyone, 'two');
  for (const from of everyone) expect(harness.customerGot(from)).toEqual(answers(['one', 'two']));
});

test('a new node takes a share of conversations that are never idle, and no call is cut short', async () => {
  let slow = true;
  const harness = await startCluster({
    timing: { heartbeat: 500 },
    bot: async (activity, conversation) => (slow && (await sleep(300)), echoBot(activity, conversation)),
  });
  const first = await harness.addNode();
  const everyone = phoneNumbers(2);
  const texts = numbered(60);
  await Promise.all(
    everyone.map(async (from) => {
      for (const text of texts) await writeTo(harness, first, from, text);
    }),
  );
  const second = await harness.addNode();

  await expect.poll(() => second.load()).toBe(1);
  slow = false;
  for (const from of everyone) {
    await expect.poll(() => harness.customerGot(from), { timeout: 60_000 }).toEqual(answers(texts));
  }
  expect(harness.logs.filter(({ msg }) => /outcome of a \w+ unknown/.test(msg))).toEqual([]);
});

test('a node that serves other channels neither takes a share nor counts towards one', async () => {
  const harness = await startCluster();
  const apart = await harness.addNode({ config: { channels: { sales: harness.config.channels.care } } });
  const first = await harness.addNode();
  await harness.exchange(first, phoneNumbers(6), 'one');
  const second = await harness.addNode();
  await expect.poll(async () => [await first.load(), await second.load(), await apart.load()]).toEqual([3, 3, 0]);
});

test('the send rate holds for the cluster as a whole', async () => {
  const harness = await startCluster({ bot: null, channelSettings: { sendRate: 10 } });
  const nodes = [await harness.addNode(), await harness.addNode()];
  for (const [index, from] of phoneNumbers(6).entries()) await writeTo(harness, nodes[index % 2], from, 'Hello');
  await harness.drained();
  await expect.poll(() => Promise.all(nodes.map((node) => node.load()))).toEqual([3, 3]);

  const startedAt = Date.now();
  const times = [];
  harness.provider.events$.subscribe(({ type }) => type === 'sent' && times.push(Date.now() - startedAt));
  for (const conversation of harness.directLine.conversations) for (const text of numbered(4)) conversation.say(text);
  await expect.poll(() => times).toHaveLength(24);
  // A slow machine can only make a send later, never earlier.
  expect(times.filter((time, index) => time < index * 100 - 5)).toEqual([]);
});

test('a rolling restart under traffic loses and doubles nothing', async () => {
  const harness = await startCluster({ directLineOptions: { latencyMs: 10 } });
  const nodes = [await harness.addNode(), await harness.addNode(), await harness.addNode()];
  const written = new Map(phoneNumbers(6).map((from) => [from, []]));
  let rolling = true;
  let turn = 0;
  const writing = [...written].map(async ([from, texts]) => {
    while (rolling) {
      texts.push(`message ${texts.length}`);
      const { body } = harness.provider.compose({ from, text: texts.at(-1) });
      const deliver = () =>
        harness.provider.deliver(harness.provider.sign(body, { url: `${nodes[turn++ % 3].url}/webhooks/care` }));
      await expect.poll(deliver).toBe(200);
      await expect.poll(() => harness.customerGot(from).length).toBeGreaterThan(texts.length - 3);
    }
  });
  for (const index of [0, 1, 2]) {
    await expect.poll(() => nodes[index].load()).toBeGreaterThan(0);
    const sent = harness.provider.sent.length;
    await expect.poll(() => harness.provider.sent.length).toBeGreaterThan(sent + 10);
    await nodes[index].stop();
    nodes[index] = await harness.addNode();
  }
  rolling = false;
  await Promise.all(writing);

  for (const [from, texts] of written) await expect.poll(() => harness.customerGot(from)).toEqual(answers(texts));
  await harness.drained();
  for (const [from, texts] of written) expect(harness.botGot(from)).toEqual(texts);
  expect(harness.logs.filter(({ msg }) => /outcome of a \w+ unknown/.test(msg))).toEqual([]);
  expect(harness.directLine.conversations).toHaveLength(written.size);
});

test("a node that takes over a dead node's conversation by a webhook also sends its queued replies", async () => {
  const harness = await startCluster({ timing: noHeartbeat, bot: null });
  const first = await harness.addNode();
  await writeTo(harness, first, ADA, 'one');
  await expect.poll(() => harness.botGot()).toEqual(['one']);
  harness.provider.fault = 'down';
  harness.directLine.conversations[0].say('Left behind');
  await expect
    .poll(() => harness.query("select id from messages where direction = 'out' and attempts > 0"))
    .toHaveLength(1);
  await first.stop();
  harness.provider.fault = undefined;

  // The second node must not find the conversation by its check at the start, only by the webhook.
  await harness.query("update conversations set owner = 'elsewhere', nudged = 0");
  const second = await harness.addNode({ dropsNotifications: true });
  await sleep(300);
  await harness.query('update conversations set owner = null');
  await writeTo(harness, second, ADA, 'two');

  await expect.poll(() => harness.customerGot()).toEqual(['Left behind']);
});
