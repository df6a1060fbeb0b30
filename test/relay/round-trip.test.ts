import { expect, test } from 'vitest';
import { ADA, BEN, startDesk } from '../support/desk.js';

test("a customer's message reaches the bot with its context, and the reply comes back", async () => {
  const desk = await startDesk({
    channelSettings: { context: { conversation: { ProductName: 'Xbox', Name: "{{customer.name | 'unknown'}}" } } },
  });
  await desk.write({ text: 'Where is my parcel?', name: 'Ada Example' });

  await expect.poll(() => desk.customerGot()).toEqual(['You said: Where is my parcel?']);
  expect(desk.received()).toMatchObject([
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
  const desk = await startDesk({ botSettings: { receive }, directLineOptions: { pageSize: 3 } });
  const texts = Array.from({ length: 20 }, (_, index) => `message ${index}`);
  await Promise.all(
    [ADA, BEN].map(async (from) => {
      for (const text of texts) await desk.write(text, from);
    }),
  );

  for (const from of [ADA, BEN]) {
    await expect.poll(() => desk.customerGot(from)).toEqual(texts.map((text) => `You said: ${text}`));
    expect(desk.botGot(from)).toEqual(texts);
  }
  expect(desk.directLine.conversations).toHaveLength(2);
});

test('first messages that arrive at once share one conversation', async () => {
  const desk = await startDesk();
  await Promise.all(Array.from({ length: 15 }, (_, index) => desk.write(`at once ${index}`)));

  await expect.poll(() => desk.customerGot()).toHaveLength(15);
  expect(desk.directLine.conversations).toHaveLength(1);
});

test('a conversation goes on where it was after a restart', async () => {
  const desk = await startDesk();
  const conversation = await desk.open('before');
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  await desk.stop();
  conversation.say('while you were away');
  await desk.restart();
  await desk.write('after');

  await expect.poll(() => desk.customerGot()).toEqual(['You said: before', 'while you were away', 'You said: after']);
  expect(desk.directLine.conversations).toHaveLength(1);
});

test('a reply that is cut at the limit of messages raises an alarm, and a long one that fits does not', async () => {
  const desk = await startDesk({ provider: 'line', bot: null });
  const conversation = await desk.open();
  conversation.say('word '.repeat(2000));
  await expect.poll(() => desk.customerGot()).toHaveLength(2);
  expect(await desk.metric('relay_alarms_total')).toBe(0);

  conversation.say('word '.repeat(60_000));
  await expect.poll(() => desk.customerGot().at(-1)).toBe('The rest of this message was too long to send.');
  expect(await desk.metric('relay_alarms_total', { alarm: 'reply_shortened' })).toBe(1);
});
