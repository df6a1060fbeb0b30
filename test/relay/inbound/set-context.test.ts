import { expect, test } from 'vitest';
import { ADA, startHarness } from '../../support/harness.js';
import { endReasons, logged, UNDELIVERED } from '../../support/helpers.js';

const EVENT = 'pvaSetContext';
const conversation = { Phone: '{{customer.phone}}', Name: '{{customer.name}}' };

const start = ({ botSettings, ...options } = {}) =>
  startHarness({
    bot: null,
    provider: 'whatsapp',
    botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined, ...botSettings }),
    channelSettings: { timeZone: 'Europe/Amsterdam', context: { conversation } },
    ...options,
  });
const threads = ({ directLine }) =>
  directLine.conversations.map(({ received }) => received.map((a) => a.name ?? a.text));
async function tell(harness, ...messages) {
  for (const message of messages) await harness.write(message);
  await harness.drained();
}

test('the variables follow the greeting, once for each thread and again when one changes', async () => {
  const harness = await start({ botSettings: { startConversation: true } });
  await tell(harness, { text: 'one', name: 'Ada' });
  await harness.restart();
  await tell(harness, { text: 'two', name: 'Ada' });
  await tell(harness, { text: 'three', name: 'Ada L' });
  harness.directLine.conversations[0].end();
  await expect.poll(() => endReasons(harness)).toEqual(['bot']);
  await tell(harness, { text: 'four', name: 'Ada L' });

  expect(threads(harness)).toEqual([
    ['startConversation', EVENT, 'one', 'two', EVENT, 'three'],
    ['startConversation', EVENT, 'four'],
  ]);
  const { received } = harness.directLine.conversations[0];
  expect(received.filter(({ name }) => name === EVENT)).toMatchObject([
    { type: 'event', value: { Phone: ADA, Name: 'Ada' } },
    { type: 'event', value: { Phone: ADA, Name: 'Ada L' } },
  ]);
  expect(new Set(received.map(({ localTimezone }) => localTimezone))).toEqual(new Set(['Europe/Amsterdam']));
});

test.each([
  ['a secret alone', { botSettings: {} }, ['one']],
  ['a secret and setContext', { botSettings: { setContext: true } }, [EVENT, 'one']],
  ['setContext off', { botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, setContext: false }) }, ['one']],
  ['no values', { botSettings: { setContext: true }, channelSettings: {} }, ['one']],
])('with %s', async (_, options, expected) => {
  const harness = await startHarness({ bot: null, channelSettings: { context: { conversation } }, ...options });
  await tell(harness, 'one');
  expect(threads(harness)).toEqual([expected]);
});

test.each([
  [400, 1],
  [502, 6],
  [500, 6],
])('an event that always gets %i holds up no message, and is posted %i times', async (status, posts) => {
  const harness = await start({ timing: { botErrorRetries: [600_000], echoWait: 20 } });
  let tries = 0;
  harness.directLine.setFault('post', ({ activity }) => (activity.name === EVENT && ++tries ? { status } : undefined));
  await tell(harness, 'one', 'two', 'three', 'four');

  expect(threads(harness)).toEqual([['one', 'two', 'three', 'four']]);
  expect(tries).toBe(posts);
  expect(await harness.deadLetters()).toEqual([]);
  expect(logged(harness, 'context not set')).not.toEqual([]);
});

test('a bot that was down gets the variables before the message', async () => {
  const harness = await start();
  harness.directLine.failNext('post', { status: 502 }, 6);
  await tell(harness, 'one');
  expect(threads(harness)).toEqual([[EVENT, 'one']]);
});

test.each([true, false])('a crash during its post neither loses nor doubles it (arrived: %s)', async (arrived) => {
  const harness = await start({ timing: { echoWait: 600_000 } });
  harness.directLine.failNext('post', { reset: true, stored: arrived, handed: arrived });
  await harness.write('one');
  await expect.poll(() => logged(harness, 'outcome of a post unknown; looking for its echo')).toHaveLength(1);
  await harness.stop();
  await harness.query('update messages set due_at = 0');
  await harness.restart();
  await harness.drained();
  expect(threads(harness)).toEqual([[EVENT, 'one']]);
});

test('a bot that ends at the event starts no loop', async () => {
  const harness = await start({
    async bot({ name }, thread) {
      if (name !== EVENT) return;
      thread.end();
      await expect.poll(() => endReasons(harness)).toHaveLength(harness.directLine.conversations.length);
    },
  });
  await tell(harness, 'one');
  expect(threads(harness)).toEqual([[EVENT], [EVENT], ['one']]);
});

const EVERY_MESSAGE = { channelSettings: { context: { conversation: { Said: '{{message.text}}' } } } };

test('values that change with every message go once ahead of each, though the bot answers the event', async () => {
  const harness = await start({
    ...EVERY_MESSAGE,
    bot: ({ text, value }, thread) => void thread.say(text ?? `set ${value.Said}`),
  });
  await tell(harness, 'a', 'b', 'b', 'c', 'd');
  const expected = ['set a', 'a', 'set b', 'b', 'b', 'set c', 'c', 'set d', 'd'];
  await expect.poll(() => harness.customerGot()).toEqual(expected);
});

test('a bot that fails on the event is spared it after three messages, even if the values change', async () => {
  const harness = await start(EVERY_MESSAGE);
  let tries = 0;
  harness.directLine.setFault('post', ({ activity }) => (activity.name && ++tries ? { status: 502 } : undefined));
  await tell(harness, 'a', 'b', 'c', 'd', 'e');
  expect(threads(harness)).toEqual([['a', 'b', 'c', 'd', 'e']]);
  expect(tries).toBe(6);
});

test("when Direct Line stays down, only the customer's message becomes a dead letter", async () => {
  const harness = await start({ timing: { giveUpAfter: 100 } });
  harness.directLine.setFault('post', { status: 503 });
  await tell(harness, 'one');
  expect(await harness.deadLetters()).toMatchObject([{ direction: 'in', reason: 'expired' }]);
  expect(harness.customerGot()).toEqual([UNDELIVERED]);

  harness.directLine.clearFaults();
  await tell(harness, 'two');
  expect(threads(harness)).toEqual([[EVENT, 'two']]);
});
