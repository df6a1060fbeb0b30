import { expect, test } from 'vitest';
import { startHook, startOperatorHarness } from '../../http/api/support.js';
import { stepClock } from '../../support/clock.js';
import { BEN, echoBot } from '../../support/harness.js';
import { allThatCustomerGot, stateOf } from '../../support/helpers.js';

const numbered = (count) => Array.from({ length: count }, (_, index) => `Reply ${index}`);
const alarms = (harness) => harness.logs.filter(({ alarm }) => alarm === 'reply_flood');
const end = async (harness) => harness.call('POST', `/conversations/${await harness.conversationId()}/end`);
const capped = (messagesPerMinute, { channelSettings, ...options } = {}) =>
  startOperatorHarness({ bot: null, channelSettings: { messagesPerMinute, ...channelSettings }, ...options });

test('of 500 replies the customer gets 200, the rest are dead letters, and the bot and the operator are told', async () => {
  const hook = await startHook();
  const harness = await startOperatorHarness({ bot: null, settings: { notify: [hook.entry] } });
  const [thread, other] = [await harness.open(), await harness.open('Hello', BEN)];
  for (const text of numbered(500)) thread.say(text);
  other.say('For Ben');

  await expect.poll(async () => (await harness.get('/status')).deadLetters).toBe(300);
  await harness.drained();
  expect(harness.customerGot()).toEqual(numbered(200));
  expect(harness.customerGot(BEN)).toEqual(['For Ben']);
  expect(harness.events('deliveryFailed')).toMatchObject([{ value: { reason: 'flood', text: 'Reply 200' } }]);
  expect(alarms(harness)).toMatchObject([{ conversationId: Number(await harness.conversationId()) }]);
  expect(await harness.metric('relay_dead_letters_total', { direction: 'out', reason: 'flood' })).toBe(300);
  await expect.poll(() => hook.accepted().filter(({ type }) => type === 'message.failed')).toHaveLength(1);
});

test('a refused menu takes no answers until an operator retries it', async () => {
  const harness = await capped(3);
  const thread = await harness.open();
  const actions = ['Red', 'Blue'].map((title) => ({ type: 'imBack', title, value: title }));
  for (const reply of [...numbered(3), { text: 'Which?', suggestedActions: { actions } }]) thread.say(reply);
  const [{ id }] = await harness.awaitDeadLetters(1);
  await harness.open('1');
  await harness.call('POST', `/dead-letters/${id}/retry`);
  await expect.poll(() => harness.customerGot().at(-1)).toContain('Which?');
  await harness.open('2');
  expect(harness.botGot()).toEqual(['Hello', '1', 'Blue']);
});

test('a loop gets no new allowance in the next minute, also after a restart, until it pauses', async () => {
  const harness = await capped(3);
  const thread = await harness.open();
  for (const text of numbered(4)) thread.say(text);
  await harness.awaitDeadLetters(1);
  await harness.restart();
  for (const text of numbered(70)) {
    stepClock(1000);
    thread.say(text);
  }
  await harness.awaitDeadLetters(71);
  stepClock(6000);
  expect(await allThatCustomerGot(harness, thread)).toEqual(numbered(3));
});

test('ending stops what is queued of a flood and what follows, and the next thread starts afresh', async () => {
  const harness = await capped(20, { timing: { readAfterEnd: 60_000 } });
  const thread = await harness.open();
  harness.provider.fault = 'down';
  for (const text of numbered(30)) thread.say(text);
  await harness.awaitDeadLetters(10);
  // One may be in the middle of an attempt.
  await end(harness);
  await expect.poll(() => thread.received.at(-1).type).toBe('endOfConversation');
  stepClock(10_000);
  thread.say('After the end');
  harness.provider.fault = undefined;
  await expect.poll(async () => (await harness.deadLetters()).length + harness.customerGot().length).toBe(31);
  expect(harness.customerGot().length).toBeLessThanOrEqual(1);

  harness.directLine.bot = echoBot;
  await harness.write('Hello again');
  await expect.poll(() => harness.customerGot().at(-1)).toBe('You said: Hello again');
});

test('ending stops a loop that has outrun the sender without reaching the cap', async () => {
  const harness = await capped(1000, { channelSettings: { sendRate: 0.1 } });
  const thread = await harness.open();
  for (const text of numbered(250)) thread.say(text);
  await expect.poll(() => harness.query("select id from messages where status = 'queued'")).toHaveLength(249);
  await end(harness);
  await harness.drained();
  expect([harness.customerGot(), (await harness.deadLetters()).length]).toEqual([['Reply 0'], 249]);
});

test('a bot that writes faster than it is read is no longer read after the end', async () => {
  const harness = await capped(5, { botSettings: { receive: 'poll' } });
  const thread = await harness.open();
  harness.directLine.setFault('read', () => void thread.say('Again'));
  thread.say('Again');
  await expect.poll(() => alarms(harness)).toHaveLength(1);
  await end(harness);
  await expect.poll(async () => (await stateOf(harness)).closing).toBeDefined();
  await expect.poll(async () => (await stateOf(harness)).closing).toBeUndefined();
  expect(harness.customerGot().length).toBeLessThanOrEqual(5);
});

test('one long reply is no flood, and many are', async () => {
  const harness = await capped(3, { provider: 'twilio' });
  const thread = await harness.open();
  const long = 'All work and no play. '.repeat(300);
  thread.say(long);
  const parts = (await allThatCustomerGot(harness, thread)).length;
  expect([parts > 3, await harness.deadLetters()]).toEqual([true, []]);

  thread.say(long);
  thread.say(long);
  await harness.awaitDeadLetters(parts);
});

test('what was written during an outage of the relay is no flood, and ending leaves it queued', async () => {
  const harness = await capped(3);
  const thread = await harness.open();
  await harness.stop();
  for (const text of numbered(12)) {
    stepClock(25_000);
    thread.say(text);
  }
  harness.provider.fault = 'down';
  await harness.restart();
  await expect.poll(() => harness.query("select id from messages where direction = 'out'")).toHaveLength(12);
  await end(harness);
  harness.provider.fault = undefined;
  await expect.poll(() => harness.customerGot()).toEqual(numbered(12));
  expect(alarms(harness)).toEqual([]);
});

test('the answers to what a customer wrote during an outage of Direct Line are no flood', async () => {
  const harness = await capped(3, { bot: (_, thread) => [thread.say('One'), thread.say('Two')] });
  harness.directLine.setFault('start', { status: 503 });
  for (const text of numbered(8)) {
    stepClock(25_000);
    await harness.write(text);
  }
  harness.directLine.clearFaults();
  await expect.poll(() => harness.customerGot()).toHaveLength(16);
  expect(await harness.deadLetters()).toEqual([]);
});
