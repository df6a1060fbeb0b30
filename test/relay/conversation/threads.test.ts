import { expect, test } from 'vitest';
import { echoBot, startHarness } from '../../support/harness.js';
import { allThatCustomerGot, changeState, endReasons, logged, NO_POLLING, stateOf } from '../../support/helpers.js';

const textsByConversation = (harness) =>
  harness.directLine.conversations.map(({ received }) => received.map(({ type, text, name }) => text ?? name ?? type));

test("the bot's endOfConversation sends its text, and the next message starts a new conversation", async () => {
  const harness = await startHarness();
  (await harness.open('one')).end('Goodbye');
  await expect.poll(() => endReasons(harness)).toEqual(['bot']);
  await harness.write('two');

  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'Goodbye', 'You said: two']);
  expect(textsByConversation(harness)).toEqual([['one'], ['two']]);
});

test('an ended conversation is read a last time, and then no more', async () => {
  const harness = await startHarness({ timing: { readAfterEnd: 600_000, endedPoll: 600_000 } });
  const conversation = await harness.open('one');
  conversation.end();
  await expect.poll(() => endReasons(harness)).toEqual(['bot']);
  await expect.poll(() => harness.directLine.openSockets).toBe(0);
  conversation.say('How did we do?');
  await changeState(harness, (state) => (state.closing[0].lastReadAt = 0));
  harness.directLine.failNext('read', { status: 500 }, 2);
  await harness.restart();

  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'How did we do?']);
  await expect.poll(() => harness.query('select active from conversations')).toEqual([{ active: 0 }]);
});

test('a message that follows the ending in the log keeps the conversation open', async () => {
  const harness = await startHarness({ botSettings: NO_POLLING, directLineOptions: { streamMode: 'silent' } });
  const conversation = await harness.open('one');
  harness.directLine.setFault('post', ({ activity }) => void (activity.text === 'two' && conversation.end()));
  await harness.write('two');
  await expect.poll(() => harness.customerGot()).toHaveLength(2);
  await harness.write('three');

  await expect.poll(() => harness.customerGot()).toHaveLength(3);
  expect(textsByConversation(harness)).toEqual([['one', 'two', 'three']]);
});

test.each([
  ['stays open if it comes', { delayMs: 500 }, [['one', 'two', 'three']]],
  ['ends if the post fails', { delayMs: 500, status: 503 }, [['one'], ['two', 'three']]],
])('a conversation that is ended while an echo is still due %s', async (_, fault, conversations) => {
  const harness = await startHarness();
  const conversation = await harness.open('one');
  harness.directLine.setFault('post', () => {
    harness.directLine.clearFaults();
    conversation.end('Goodbye');
    return fault;
  });
  await harness.write('two');
  await harness.write('three');

  await expect
    .poll(() => harness.customerGot())
    .toEqual(['You said: one', 'Goodbye', 'You said: two', 'You said: three']);
  expect(textsByConversation(harness)).toEqual(conversations);
});

test('after endAfter the bot is told, and the next message starts a new conversation', async () => {
  const harness = await startHarness({ botSettings: { endAfter: '1h' } });
  await harness.open('one');
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  await changeState(harness, ({ thread }) => (thread.activeAt -= 3_600_000 - 300));
  await harness.restart();
  await expect.poll(() => endReasons(harness)).toEqual(['idle']);
  await harness.write('two');

  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'You said: two']);
  expect(textsByConversation(harness)).toEqual([['one', 'endOfConversation'], ['two']]);
});

test('a reply that the read at endAfter finds is sent, and the conversation goes on', async () => {
  const harness = await startHarness({ bot: null, botSettings: { endAfter: '1h' } });
  const conversation = await harness.open('one');
  await changeState(harness, ({ thread }) => (thread.activeAt -= 3_600_000));
  conversation.say('Sorry for the wait');
  await harness.restart();

  expect(await allThatCustomerGot(harness, conversation)).toEqual(['Sorry for the wait']);
  expect(textsByConversation(harness)).toEqual([['one']]);
});

test.each([400, 502])('a silent conversation ends even if telling the bot fails with %i', async (status) => {
  const harness = await startHarness({ bot: null, botSettings: { endAfter: '400ms' } });
  harness.directLine.setFault('post', ({ activity }) =>
    activity.type === 'endOfConversation' ? { status } : undefined,
  );
  await harness.write('one');

  await expect.poll(() => endReasons(harness)).toEqual(['idle']);
  expect(harness.customerGot()).toEqual([]);
});

test('a bot that ends every conversation at its greeting still gets the message, and starts no loop', async () => {
  const harness = await startHarness({
    botSettings: { startConversation: true },
    async bot(activity, conversation) {
      if (activity.name !== 'startConversation') return echoBot(activity, conversation);
      conversation.end('We are closed');
      await expect.poll(() => endReasons(harness)).toHaveLength(harness.directLine.conversations.length);
    },
  });
  await harness.write('one');

  await expect.poll(() => harness.customerGot()).toEqual(['We are closed', 'You said: one']);
  expect(textsByConversation(harness)).toEqual([['startConversation'], ['one']]);
});

test('a hand-over is recorded, and neither it nor any other event reaches the customer', async () => {
  const harness = await startHarness({ bot: null });
  const conversation = await harness.open();
  const transcript = { name: 'Transcript', contentType: 'application/json', content: { activities: [] } };
  conversation.say({ type: 'event', name: 'handoff.initiate', text: 'For the agent', attachments: [transcript] });
  conversation.say({ type: 'event', name: 'handoff.status', value: { state: 'accepted' } });
  for (const type of ['event', 'trace', 'invoke', 'handoff', 'custom']) conversation.say({ type, text: 'Internal' });
  conversation.say({ type: 'message' });

  expect(await allThatCustomerGot(harness, conversation)).toEqual([]);
  expect(logged(harness, 'hand-over').map(({ state }) => state)).toEqual(['initiated', 'accepted']);
  expect((await stateOf(harness)).handoff).toMatchObject({ state: 'accepted' });
});

test('agentPrefix names an agent, and not the bot', async () => {
  const harness = await startHarness({ botSettings: ({ handle }) => ({ handle, agentPrefix: '{name}: ' }) });
  const conversation = await harness.open('one');
  conversation.say({ text: 'Hello', from: { name: 'Sam $&' } });
  expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one', 'Sam $&: Hello']);
});

test('endAfter does not end a conversation whose customer has written, though it is not posted yet', async () => {
  const harness = await startHarness({ botSettings: { endAfter: '1h' }, timing: { fileDeadline: 20_000 } });
  await harness.open();
  await harness.drained();
  await harness.write({
    file: { bytes: Buffer.from('photo'), contentType: 'image/png', caption: 'Late', readyAfterMs: 1500 },
  });
  await changeState(harness, ({ thread }) => (thread.activeAt -= 7_200_000));
  await harness.restart();

  await expect.poll(() => harness.botGot()).toEqual(['Hello', 'Late']);
  await harness.drained();
  expect(textsByConversation(harness)).toEqual([['Hello', 'Late']]);
});

test('a post that can never be looked for becomes a dead letter in the end, and the customer is told', async () => {
  const harness = await startHarness({ timing: { giveUpAfter: 300 } });
  await harness.open();
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  for (const route of ['post', 'read']) harness.directLine.setFault(route, { status: 500 });
  await harness.write('Into the void');

  await expect.poll(harness.deadLetters).toMatchObject([{ direction: 'in', reason: 'unknown' }]);
  await expect.poll(() => harness.customerGot().at(-1)).toMatch(/could not be delivered/);
});
