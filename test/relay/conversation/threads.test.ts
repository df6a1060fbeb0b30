import { expect, test } from 'vitest';
import { echoBot, startDesk } from '../../support/desk.js';
import { allThatCustomerGot, changeState, endings, logged, NO_POLLING, stateOf } from '../../support/reading.js';

const textsByConversation = (desk) =>
  desk.directLine.conversations.map(({ received }) => received.map(({ type, text, name }) => text ?? name ?? type));

test("the bot's endOfConversation sends its text, and the next message starts a new conversation", async () => {
  const desk = await startDesk();
  (await desk.open('one')).end('Goodbye');
  await expect.poll(() => endings(desk)).toEqual(['bot']);
  await desk.write('two');

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'Goodbye', 'You said: two']);
  expect(textsByConversation(desk)).toEqual([['one'], ['two']]);
});

test('an ended conversation is read a last time, and then no more', async () => {
  const desk = await startDesk({ timing: { finalReadDelay: 600_000 } });
  const conversation = await desk.open('one');
  conversation.end();
  await expect.poll(() => endings(desk)).toEqual(['bot']);
  await expect.poll(() => desk.directLine.openSockets).toBe(0);
  conversation.say('How did we do?');
  await changeState(desk, (state) => (state.closing[0].lastReadAt = 0));
  desk.directLine.failNext('read', { status: 500 }, 2);
  await desk.restart();

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'How did we do?']);
  await expect.poll(() => desk.query('select active from conversations')).toEqual([{ active: 0 }]);
});

test('a message that follows the ending in the log keeps the conversation open', async () => {
  const desk = await startDesk({ botSettings: NO_POLLING, directLineOptions: { streamMode: 'silent' } });
  const conversation = await desk.open('one');
  desk.directLine.setFault('post', ({ activity }) => void (activity.text === 'two' && conversation.end()));
  await desk.write('two');
  await expect.poll(() => desk.customerGot()).toHaveLength(2);
  await desk.write('three');

  await expect.poll(() => desk.customerGot()).toHaveLength(3);
  expect(textsByConversation(desk)).toEqual([['one', 'two', 'three']]);
});

test.each([
  ['stays open if it comes', { delayMs: 500 }, [['one', 'two', 'three']]],
  ['ends if the post fails', { delayMs: 500, status: 503 }, [['one'], ['two', 'three']]],
])('a conversation that is ended while an echo is still due %s', async (_, fault, conversations) => {
  const desk = await startDesk();
  const conversation = await desk.open('one');
  desk.directLine.setFault('post', () => {
    desk.directLine.clearFaults();
    conversation.end('Goodbye');
    return fault;
  });
  await desk.write('two');
  await desk.write('three');

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'Goodbye', 'You said: two', 'You said: three']);
  expect(textsByConversation(desk)).toEqual(conversations);
});

test('after endAfter the bot is told, and the next message starts a new conversation', async () => {
  const desk = await startDesk({ botSettings: { endAfter: '1h' } });
  await desk.open('one');
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  await changeState(desk, ({ thread }) => (thread.activeAt -= 3_600_000 - 300));
  await desk.restart();
  await expect.poll(() => endings(desk)).toEqual(['idle']);
  await desk.write('two');

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'You said: two']);
  expect(textsByConversation(desk)).toEqual([['one', 'endOfConversation'], ['two']]);
});

test('a reply that the read at endAfter finds is sent, and the conversation goes on', async () => {
  const desk = await startDesk({ bot: null, botSettings: { endAfter: '1h' } });
  const conversation = await desk.open('one');
  await changeState(desk, ({ thread }) => (thread.activeAt -= 3_600_000));
  conversation.say('Sorry for the wait');
  await desk.restart();

  expect(await allThatCustomerGot(desk, conversation)).toEqual(['Sorry for the wait']);
  expect(textsByConversation(desk)).toEqual([['one']]);
});

test.each([400, 502])('a silent conversation ends even if telling the bot fails with %i', async (status) => {
  const desk = await startDesk({ bot: null, botSettings: { endAfter: '400ms' } });
  desk.directLine.setFault('post', ({ activity }) => (activity.type === 'endOfConversation' ? { status } : undefined));
  await desk.write('one');

  await expect.poll(() => endings(desk)).toEqual(['idle']);
  expect(desk.customerGot()).toEqual([]);
});

test('a bot that ends every conversation at its greeting still gets the message, and starts no loop', async () => {
  const desk = await startDesk({
    botSettings: { startConversation: true },
    async bot(activity, conversation) {
      if (activity.name !== 'startConversation') return echoBot(activity, conversation);
      conversation.end('We are closed');
      await expect.poll(() => endings(desk)).toHaveLength(desk.directLine.conversations.length);
    },
  });
  await desk.write('one');

  await expect.poll(() => desk.customerGot()).toEqual(['We are closed', 'You said: one']);
  expect(textsByConversation(desk)).toEqual([['startConversation'], ['one']]);
});

test('a hand-over is recorded, and neither it nor any other event reaches the customer', async () => {
  const desk = await startDesk({ bot: null });
  const conversation = await desk.open();
  const transcript = { name: 'Transcript', contentType: 'application/json', content: { activities: [] } };
  conversation.say({ type: 'event', name: 'handoff.initiate', text: 'For the agent', attachments: [transcript] });
  conversation.say({ type: 'event', name: 'handoff.status', value: { state: 'accepted' } });
  for (const type of ['event', 'trace', 'invoke', 'handoff', 'custom']) conversation.say({ type, text: 'Internal' });
  conversation.say({ type: 'message' });

  expect(await allThatCustomerGot(desk, conversation)).toEqual([]);
  expect(logged(desk, 'hand-over').map(({ state }) => state)).toEqual(['initiated', 'accepted']);
  expect((await stateOf(desk)).handoff).toMatchObject({ state: 'accepted' });
});

test('agentPrefix names an agent, and not the bot', async () => {
  const desk = await startDesk({ botSettings: ({ handle }) => ({ handle, agentPrefix: '{name}: ' }) });
  const conversation = await desk.open('one');
  conversation.say({ text: 'Hello', from: { name: 'Sam $&' } });
  expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one', 'Sam $&: Hello']);
});

test('endAfter does not end a conversation whose customer has written, though it is not posted yet', async () => {
  const desk = await startDesk({ botSettings: { endAfter: '1h' }, timing: { fileDeadline: 20_000 } });
  await desk.open();
  await desk.drained();
  await desk.write({
    file: { bytes: Buffer.from('photo'), contentType: 'image/png', caption: 'Late', readyAfterMs: 1500 },
  });
  await changeState(desk, ({ thread }) => (thread.activeAt -= 7_200_000));
  await desk.restart();

  await expect.poll(() => desk.botGot()).toEqual(['Hello', 'Late']);
  await desk.drained();
  expect(textsByConversation(desk)).toEqual([['Hello', 'Late']]);
});

test('a post that can never be looked for becomes a dead letter in the end, and the customer is told', async () => {
  const desk = await startDesk({ timing: { giveUpAfter: 300 } });
  await desk.open();
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  for (const route of ['post', 'read']) desk.directLine.setFault(route, { status: 500 });
  await desk.write('Into the void');

  await expect.poll(desk.deadLetters).toMatchObject([{ direction: 'in', reason: 'unknown' }]);
  await expect.poll(() => desk.customerGot().at(-1)).toMatch(/could not be delivered/);
});
