import { describe, expect, test } from 'vitest';
import { startOperatorHarness } from '../../http/api/support.js';
import { stepClock } from '../../support/clock.js';
import { ADA, startHarness } from '../../support/harness.js';
import { endReasons, phoneNumbers } from '../../support/helpers.js';

// These count what goes ahead of a reply, which a slow machine hardly changes.

const template = { name: 'offer', language: 'en' };
const sentTexts = ({ provider }) => provider.sent.map(({ text }) => text ?? 'template');

describe('a campaign at the send rate', () => {
  const CAMPAIGN = 150;

  async function startCampaign(recipients = phoneNumbers(CAMPAIGN), sendRate = 5) {
    const harness = await startOperatorHarness({
      provider: 'whatsapp',
      channelSettings: { allowFirstContact: true, sendRate },
    });
    const from = harness.provider.businessOf();
    await Promise.all(recipients.slice(0, -1).map((to) => harness.send({ to, from, template })));
    await harness.send({ to: recipients.at(-1), from, template });
    return harness;
  }

  test('lets a reply go ahead', async () => {
    const harness = await startCampaign();
    await harness.write('Hello');
    await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello']);
    expect((await harness.get('/status')).channels[0].queues.out.depth).toBeGreaterThan(CAMPAIGN / 2);
  });

  test("lets a reply go ahead together with the customer's own message of it, in order", async () => {
    const harness = await startCampaign([...phoneNumbers(CAMPAIGN), ADA]);
    await harness.write('Hello');
    await expect.poll(() => harness.customerGot()).toEqual([undefined, 'You said: Hello']);
    expect(harness.provider.sent.length).toBeLessThan(CAMPAIGN / 2);
    await expect.poll(() => harness.directLine.conversations[0].received.at(-1).name).toBe('proactiveMessage');
  });

  test('lets a reply that was queued before a restart go ahead', async () => {
    const harness = await startCampaign([...phoneNumbers(CAMPAIGN), ADA]);
    harness.provider.fault = ({ to }) => (to === harness.provider.addressOf(ADA) ? 'down' : undefined);
    await harness.write('Hello');
    await expect.poll(() => harness.logs.map(({ msg }) => msg)).toContain('reply stored');
    await harness.stop();
    harness.provider.fault = undefined;
    await harness.restart();
    await expect.poll(() => harness.customerGot()).toEqual([undefined, 'You said: Hello']);
    expect(harness.provider.sent.length).toBeLessThan(CAMPAIGN / 2);
  });

  test('gets a tenth of the rate while replies could take all of it', async () => {
    const harness = await startOperatorHarness({
      provider: 'whatsapp',
      bot: null,
      channelSettings: { allowFirstContact: true, sendRate: 50 },
    });
    const everyone = phoneNumbers(15);
    const threads = await Promise.all(everyone.slice(5).map((from) => harness.open('Hello', from)));
    for (const thread of threads) for (let count = 0; count < 100; count++) thread.say('Reply');
    await expect.poll(() => harness.provider.sent.length).toBeGreaterThan(0);
    const from = harness.provider.businessOf();
    await Promise.all(everyone.slice(0, 5).map((to) => harness.send({ to, from, template })));
    await expect.poll(() => sentTexts(harness).filter((text) => text === 'template')).toHaveLength(5);
    expect(harness.provider.sent.length).toBeLessThan(500);
  });
});

test("a customer's post goes ahead of a campaign's events", async () => {
  const harness = await startOperatorHarness({ settings: { limits: { posts: 2 } } });
  const everyone = phoneNumbers(40);
  await Promise.all(everyone.map((from) => harness.open('Hello', from)));
  await harness.drained();
  stepClock(3_600_000);
  harness.directLine.setFault('post', ({ activity }) => (activity.type === 'event' ? { delayMs: 500 } : undefined));
  await Promise.all(everyone.map((to) => harness.send({ to, text: 'An offer' })));
  await expect.poll(() => sentTexts(harness).filter((text) => text === 'An offer')).toHaveLength(40);

  await harness.open('Help');
  expect(everyone.flatMap((from) => harness.events('proactiveMessage', from)).length).toBeLessThan(30);
  harness.directLine.clearFaults();
  await expect.poll(() => everyone.flatMap((from) => harness.events('proactiveMessage', from))).toHaveLength(40);
});

describe('an announced reply is read', () => {
  const OTHERS = 40;

  async function startCrowd(options) {
    const harness = await startHarness({ bot: null, ...options });
    const thread = await harness.open();
    await expect.poll(() => harness.directLine.openSockets).toBe(1);
    const others = await Promise.all(phoneNumbers(OTHERS).map((from) => harness.open('Hello', from)));
    await expect
      .poll(() => harness.query("select id from conversations where state not like '%watermark%'"))
      .toEqual([]);
    return { harness, thread, others };
  }

  /** Makes other reads slow, lets them queue up, and gives how many of them start before the reply is read. */
  async function readsAhead({ directLine, provider }, thread) {
    const reads = [];
    directLine.setFault('read', ({ conversation }) => {
      reads.push(conversation);
      return conversation === thread ? undefined : { delayMs: 100 };
    });
    await expect.poll(() => reads.length).toBeGreaterThan(OTHERS / 2);
    reads.length = 0;
    thread.say('Here I am');
    await expect.poll(() => provider.sentTo(ADA)).toHaveLength(1);
    return reads.indexOf(thread);
  }

  test('ahead of the polls of conversations without a socket, which go on', async () => {
    const { harness, thread, others } = await startCrowd({ settings: { limits: { sockets: 1, reads: 2 } } });
    expect(await readsAhead(harness, thread)).toBeLessThan(OTHERS / 4);
    others.at(-1).say('Polled');
    await expect.poll(() => sentTexts(harness)).toContain('Polled');
  });

  test('ahead of many threads that have just ended, which are read too', async () => {
    const { harness, thread, others } = await startCrowd({
      settings: { limits: { reads: 2, idleReads: 2 } },
      timing: { readAfterEnd: 60_000 },
    });
    for (const other of others) other.end();
    expect(await readsAhead(harness, thread)).toBeLessThan(OTHERS / 4);
    await expect.poll(() => endReasons(harness)).toHaveLength(OTHERS);
    others.at(-1).say('Late');
    await expect.poll(() => sentTexts(harness)).toContain('Late');
  });
});
