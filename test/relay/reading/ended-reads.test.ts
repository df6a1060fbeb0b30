import { expect, test } from 'vitest';
import { endedPollInterval } from '../../../src/relay/reading/polling.js';
import { defaultTiming } from '../../../src/relay/runtime/timing.js';
import { form, menu, startChat } from '../../support/chat.js';
import { ADA, echoBot, startHarness } from '../../support/harness.js';
import { allThatCustomerGot, endReasons, stateOf } from '../../support/helpers.js';

const LONG = { readAfterEnd: 600_000, endedPoll: 30 };
const SURVEY = menu('How did we do?', 'Well', 'Badly');
const ended = (harness) => expect.poll(() => endReasons(harness)).toHaveLength(1);
const released = (harness) =>
  expect.poll(() => harness.query('select active from conversations')).toEqual([{ active: 0 }]);
const endByOperator = (harness) => harness.request('/api/v1/conversations/1/end', { method: 'POST' });

test('an ended thread costs about 30 reads', () => {
  let reads = 0;
  for (let quiet = 0; quiet < defaultTiming.readAfterEnd; quiet += endedPollInterval(quiet, defaultTiming)) reads++;
  expect(reads).toBe(29);
});

test.each([
  ['bot', {}, ({ chat }) => chat.end()],
  ['operator', {}, endByOperator],
  ['idle', { endAfter: '300ms' }, () => undefined],
])('after an ending by %s, late replies come in order, also across a restart', async (reason, botSettings, end) => {
  const harness = await startChat({ timing: LONG, botSettings });
  await end(harness);
  await expect.poll(() => endReasons(harness)).toEqual([reason]);
  await harness.say('one');
  await harness.stop();
  harness.chat.say('two');
  await harness.restart();
  harness.chat.say('three');

  await expect.poll(() => harness.customerGot()).toEqual(['one', 'two', 'three']);
  expect(harness.directLine.openSockets).toBe(0);
});

test("a late reply goes ahead of the next thread's replies", async () => {
  const harness = await startHarness({ timing: { ...LONG, endedPoll: 600_000 } });
  const first = await harness.open('one');
  first.end();
  await ended(harness);
  first.say('One more thing');
  await harness.write('two');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'One more thing', 'You said: two']);
});

test('an ended thread that cannot be read does not keep the next from being read', async () => {
  const harness = await startChat({ timing: LONG });
  harness.chat.end();
  await ended(harness);
  harness.directLine.setFault('read', ({ conversation }) =>
    conversation === harness.chat ? { status: 500 } : undefined,
  );
  const second = await harness.open('Again');
  second.end();
  await expect.poll(() => endReasons(harness)).toHaveLength(2);
  expect((await harness.nextAfter(() => second.say('Late'))).text).toBe('Late');
});

test('a bot that goes on talking does not put off the final read', async () => {
  const harness = await startChat({ timing: { readAfterEnd: 300, endedPoll: 30 } });
  harness.chat.end();
  const loop = setInterval(() => harness.chat.say({ type: 'event', name: 'tick' }), 100);
  await ended(harness);
  await released(harness).finally(() => clearInterval(loop));
});

test("a bot that loops is read only briefly after an operator's ending", async () => {
  const harness = await startChat({ timing: LONG });
  await endByOperator(harness);
  await ended(harness);
  let count = 0;
  const loop = setInterval(() => harness.chat.say(`Again ${++count}`), 50);
  await released(harness).finally(() => clearInterval(loop));
  const got = harness.customerGot();
  expect(got.length).toBeGreaterThan(10);
  expect(got).toEqual(got.map((_, index) => `Again ${index + 1}`));
});

test('nothing more is read or sent once the customer is erased', async () => {
  const harness = await startChat({ timing: LONG });
  harness.chat.end();
  await ended(harness);
  const erased = await harness.request(`/api/v1/channels/care/customers/${ADA}`, { method: 'DELETE' });
  expect(erased.ok).toBe(true);
  harness.chat.say('Late');
  await harness.tell('Hello again');
  const next = harness.directLine.conversations.find(({ received }) => received.some((a) => a.text === 'Hello again'));
  expect(await allThatCustomerGot(harness, next)).toEqual([]);
});

test('of many ended threads, only the last three are still read', async () => {
  const harness = await startHarness({ timing: LONG, bot: (_, thread) => void thread.end() });
  for (let count = 1; count <= 5; count++) {
    await harness.write('Hello');
    await expect.poll(() => endReasons(harness)).toHaveLength(count);
  }
  const last = harness.directLine.conversations.slice(2).map(({ id }) => id);
  await expect.poll(async () => (await stateOf(harness)).closing.map(({ id }) => id)).toEqual(last);
});

test.each([
  ['comes later', async (harness) => (harness.chat.end(), await ended(harness), harness.chat.say(SURVEY))],
  ['comes with the ending', ({ chat }) => (chat.end(), chat.say(SURVEY))],
  ["answers the operator's ending", endByOperator],
])('the answer to a survey that %s goes to the thread that asked', async (_, end) => {
  const harness = await startChat({
    timing: LONG,
    bot(activity, thread) {
      if (activity.type === 'endOfConversation') thread.say(SURVEY);
      if (activity.value?.picked) thread.say('Thank you');
    },
  });
  await harness.drained();
  await harness.nextAfter(() => end(harness));
  await ended(harness);
  harness.directLine.failNext('post', { status: 504, stored: true, handed: true });
  expect((await harness.answer('2')).text).toBe('Thank you');
  expect(harness.chat.received.flatMap(({ value }) => value ?? [])).toEqual([{ picked: 'Badly' }]);
  expect(harness.directLine.conversations).toHaveLength(1);

  await harness.tell('A new question');
  expect(harness.directLine.conversations[1].received).toMatchObject([{ text: 'A new question' }]);
});

test("a survey's form can be filled in after the final read, with a token that has been refreshed", async () => {
  const harness = await startChat({
    timing: { readAfterEnd: 200, endedPoll: 30 },
    directLineOptions: { tokenLifetimeSeconds: 2 },
    botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined }),
  });
  harness.chat.end();
  await harness.say(form({ id: 'score' }, { id: 'comment' }));
  await expect.poll(async () => (await stateOf(harness)).closing[0].answerBy).toBeGreaterThan(Date.now());
  const { read, refresh } = harness.directLine.requests;
  await expect.poll(() => harness.directLine.requests.refresh).toBeGreaterThan(refresh);
  expect(harness.directLine.requests.read).toBe(read);

  await harness.answer('9');
  expect(await harness.tell('Quick')).toMatchObject([{ value: { score: '9', comment: 'Quick' } }]);
  await released(harness);
  expect(harness.directLine.conversations).toHaveLength(1);
});

test('a survey that nobody answers closes, and a number is then plain text', async () => {
  const harness = await startChat({ timing: { readAfterEnd: 200, answerAfterEnd: 100 } });
  harness.chat.end();
  await harness.say(SURVEY);
  await released(harness);
  await harness.tell('2');
  expect(harness.directLine.conversations[1].received).toMatchObject([{ text: '2' }]);
});

test('an answer goes to a new thread if Direct Line has forgotten the one that asked', async () => {
  const harness = await startChat({ timing: LONG, bot: echoBot });
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  harness.chat.end();
  await harness.say(SURVEY);
  harness.directLine.failNext('post', { status: 404 });
  await harness.tell('1');
  expect(harness.directLine.conversations[1].received).toMatchObject([{ value: { picked: 'Well' } }]);
});
