import { describe, expect, test } from 'vitest';
import { startOperatorHarness } from '../../http/api/support.js';
import { startChat } from '../../support/chat.js';
import { stepClock } from '../../support/clock.js';

const HOUR = 3_600_000;
const reopenTemplate = { name: 'follow_up', language: 'en' };
const shown = (harness) => harness.sent().map(({ text, template }) => text ?? template.name);

/** Three replies wait behind this fault, which then lasts for some hours. */
async function outage(fault, hours, channelSettings) {
  const harness = await startChat({ transport: 'sms', channelSettings, botSettings: { poll: { idleAfter: '3d' } } });
  harness.provider.fault = fault;
  for (const text of ['One', 'Two', 'Three']) harness.chat.say(text);
  await harness.read();
  await expect.poll(() => harness.metric('relay_calls_total', { call: 'send' })).toBeGreaterThan(1);
  stepClock(hours * HOUR);
  harness.provider.fault = undefined;
  harness.chat.say('Fresh');
  await expect.poll(() => harness.customerGot()).toContain('Fresh');
  await harness.drained();
  return harness;
}

describe('replyExpiry', () => {
  test('lets no reply out after a provider was down for 47 hours, and tells the bot and the operator', async () => {
    const harness = await outage('down', 47);
    expect(harness.customerGot()).toEqual(['Fresh']);
    expect(await harness.reasons()).toEqual(['expired', 'expired', 'expired']);
    expect(harness.failures()[0].value).toMatchObject({ reason: 'expired', text: 'One' });
  });

  test.each([
    ['down', 23, {}],
    ['down', 47, { replyExpiry: '2d' }],
    ['account', 47, {}],
    ['unauthorized', 47, {}],
  ])('lets all out after %s for %i hours, with %j', async (fault, hours, channelSettings) => {
    const harness = await outage(fault, hours, channelSettings);
    expect(harness.customerGot()).toEqual(['One', 'Two', 'Three', 'Fresh']);
    expect(await harness.reasons()).toEqual([]);
  });

  test('does not count time spent paced', async () => {
    const harness = await startChat({ channelSettings: { sendRate: 10, replyExpiry: '500ms' } });
    const texts = Array.from({ length: 12 }, (_, index) => `Reply ${index}`);
    for (const text of texts) harness.chat.say(text);
    await expect.poll(() => harness.customerGot()).toEqual(texts);
  });

  test("counts the relay's downtime, also on a paced channel", async () => {
    const harness = await startChat({ channelSettings: { sendRate: 0.5 } });
    await harness.say('One');
    harness.chat.say('Two');
    await harness.read();
    await harness.stop();
    stepClock(47 * HOUR);
    await harness.restart();
    await expect.poll(harness.reasons).toEqual(['expired']);
  });

  test('does not count time spent held', async () => {
    const hello = { sentAt: Date.now() - 25 * HOUR };
    const harness = await startChat({ provider: 'whatsapp', channelSettings: { reopenTemplate }, hello });
    await harness.say('One');
    stepClock(47 * HOUR);
    await harness.tell('Back');
    expect(shown(harness)).toEqual(['follow_up', 'One']);
  });

  test('counts from sendAt, and afresh for a dead letter that is retried', async () => {
    const harness = await startOperatorHarness({ bot: null });
    await harness.open();
    const at = (hours) => new Date(Date.now() + hours * HOUR).toISOString();
    const late = await harness.send({ text: 'Too late', sendAt: at(1) });
    await harness.send({ text: 'In time', sendAt: at(30) });
    await harness.stop();
    stepClock(40 * HOUR);
    await harness.restart();
    expect(await harness.awaitDeadLetters(1)).toMatchObject([{ id: late, reason: 'expired' }]);
    await expect.poll(() => harness.customerGot()).toEqual(['In time']);

    await harness.call('POST', `/dead-letters/${late}/retry`);
    await expect.poll(() => harness.customerGot()).toEqual(['In time', 'Too late']);
  });
});

describe('the reopenTemplate', () => {
  const startClosed = (channelSettings) =>
    startChat({
      provider: 'whatsapp',
      channelSettings: { reopenTemplate, ...channelSettings },
      hello: { sentAt: Date.now() - 25 * HOUR },
    });
  const holds = ({ chat }) => chat.received.filter(({ name }) => name === 'deliveryHeld');

  test('that is refused is tried again for the next reply, and the bot hears of the hold and the refusal', async () => {
    const harness = await startClosed();
    harness.provider.failNext({ status: 400, json: { error: { code: 132015 } } });
    harness.chat.say('One');
    await expect.poll(harness.failures).toMatchObject([{ value: { reason: 'template' } }]);
    expect(holds(harness)).toMatchObject([{ type: 'event', value: { reason: 'window_closed', text: 'One' } }]);
    expect(await harness.reasons()).toEqual(['template']);

    await harness.say('Two');
    await harness.tell('Back');
    expect(shown(harness)).toEqual(['follow_up', 'One', 'Two']);
  });

  test('is sent again once a hold has expired, and an agent can be told by a message', async () => {
    const harness = await startClosed({ reportFailures: 'message' });
    await harness.say('One');
    stepClock(73 * HOUR);
    await expect.poll(harness.reasons).toEqual(['window_closed']);
    await harness.say('Two');
    expect(shown(harness)).toEqual(['follow_up', 'follow_up']);
    expect(holds(harness).map(({ text }) => text.split(']')[0])).toEqual([
      '[Not delivered yet: "One"',
      '[Not delivered yet: "Two"',
    ]);
  });
});
