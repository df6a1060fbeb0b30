import { expect, test } from 'vitest';
import { ADA, BEN, startHarness } from '../support/harness.js';

test("a customer's message reaches the bot with its context, and the reply comes back", async () => {
  const harness = await startHarness({
    channelSettings: { context: { conversation: { ProductName: 'Xbox', Name: "{{customer.name | 'unknown'}}" } } },
  });
  await harness.write({ text: 'Where is my parcel?', name: 'Ada Example' });

  await expect.poll(() => harness.customerGot()).toEqual(['You said: Where is my parcel?']);
  expect(harness.received()).toMatchObject([
    {
      type: 'message',
      text: 'Where is my parcel?',
      textFormat: 'plain',
      from: { id: ADA, name: 'Ada Example', role: 'user' },
      channelData: {
        channeltype: 'messageBird',
        clientActivityID: expect.any(String),
        conversationcontext: { ProductName: 'Xbox', Name: 'Ada Example' },
        customercontext: { phonenumber: ADA },
      },
    },
  ]);
});

test.each(['stream', 'poll'])('messages keep their order both ways, and customers stay apart (%s)', async (receive) => {
  const harness = await startHarness({ botSettings: { receive }, directLineOptions: { pageSize: 3 } });
  const texts = Array.from({ length: 20 }, (_, index) => `message ${index}`);
  await Promise.all(
    [ADA, BEN].map(async (from) => {
      for (const text of texts) await harness.write(text, from);
    }),
  );

  for (const from of [ADA, BEN]) {
    await expect.poll(() => harness.customerGot(from)).toEqual(texts.map((text) => `You said: ${text}`));
    expect(harness.botGot(from)).toEqual(texts);
  }
  expect(harness.directLine.conversations).toHaveLength(2);
});

test('first messages that arrive at once share one conversation', async () => {
  const harness = await startHarness();
  await Promise.all(Array.from({ length: 15 }, (_, index) => harness.write(`at once ${index}`)));

  await expect.poll(() => harness.customerGot()).toHaveLength(15);
  expect(harness.directLine.conversations).toHaveLength(1);
});

test('a conversation goes on where it was after a restart', async () => {
  const harness = await startHarness();
  const conversation = await harness.open('before');
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  await harness.stop();
  conversation.say('while you were away');
  await harness.restart();
  await harness.write('after');

  await expect
    .poll(() => harness.customerGot())
    .toEqual(['You said: before', 'while you were away', 'You said: after']);
  expect(harness.directLine.conversations).toHaveLength(1);
});

test('a reply that is cut at the limit of messages raises an alarm, and a long one that fits does not', async () => {
  const harness = await startHarness({ provider: 'line', bot: null });
  const conversation = await harness.open();
  conversation.say('word '.repeat(2000));
  await expect.poll(() => harness.customerGot()).toHaveLength(2);
  expect(await harness.metric('relay_alarms_total')).toBe(0);

  conversation.say('word '.repeat(60_000));
  await expect.poll(() => harness.customerGot().at(-1)).toBe('The rest of this message was too long to send.');
  expect(await harness.metric('relay_alarms_total', { alarm: 'reply_shortened' })).toBe(1);
});
