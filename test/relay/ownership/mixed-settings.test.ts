import { expect, test, vi } from 'vitest';
import { writeTo } from '../../store/support.js';
import { ADA, ADMIN_TOKEN } from '../../support/harness.js';
import { phoneNumbers, startCluster } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

test("a node of another channel does not delay this one's scheduled message", async () => {
  const harness = await startCluster();
  const care = await harness.addNode({ timing: { sweep: 1000 } });
  await harness.addNode({ config: { channels: { sales: harness.config.channels.care } }, timing: { sweep: 5 } });
  await harness.exchange(care, [ADA], 'Hello');
  const body = JSON.stringify({ channel: 'care', to: ADA, text: 'On time', sendAt: new Date(Date.now() + 300) });
  await fetch(`${care.url}/api/v1/messages`, {
    method: 'POST',
    body,
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
  });
  await expect.poll(() => harness.customerGot()).toContain('On time');
});

test('in a rolling change to a new bot, a conversation stays with a node that has its bot', async () => {
  const harness = await startCluster();
  const { bots, channels } = harness.config;
  const config = { bots: { ...bots, next: bots.support }, channels: { care: { ...channels.care, bot: 'next' } } };
  const first = await harness.addNode({ config });
  const everyone = phoneNumbers(10);
  await harness.exchange(first, everyone, 'one');

  const old = await harness.addNode();
  const second = await harness.addNode({ config });
  for (const from of phoneNumbers(16).slice(10)) await writeTo(harness, old, from, 'new here');
  await harness.exchange(old, everyone, 'two');
  await first.stop();
  await harness.exchange(old, everyone, 'three');
  expect(harness.directLine.conversations).toHaveLength(16);

  // With the bot gone from every node, its customers move to the channel's present one.
  await second.stop();
  await harness.exchange(old, everyone, 'four');
  expect(harness.directLine.conversations).toHaveLength(26);
});
