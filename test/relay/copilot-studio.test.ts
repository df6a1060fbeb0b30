import { expect, test } from 'vitest';
import { ADA, echoBot, startHarness } from '../support/harness.js';
import { allThatCustomerGot, phoneNumbers, endReasons, logged, stateOf } from '../support/helpers.js';

const startCopilotHarness = ({ botSettings, ...options } = {}) =>
  startHarness({
    ...options,
    botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined, baseUrl: undefined, ...botSettings }),
  });

test('the region is looked up, and echoes are told from replies although from.id is rewritten', async () => {
  const harness = await startCopilotHarness();
  const conversation = await harness.open('one');
  harness.directLine.failNext('post', { status: 504, stored: true, handed: true });
  await harness.write('two');
  await harness.drained();

  expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one', 'You said: two']);
  expect(conversation.received.map(({ from }) => from.id)).not.toContain(ADA);
  expect(harness.directLine.requests).toMatchObject({ region: 1, token: 1, post: 2 });
});

test('many conversations share one look-up of the region', async () => {
  const harness = await startCopilotHarness();
  harness.directLine.setFault('region', { delayMs: 200 });
  await Promise.all(phoneNumbers(8).map((from) => harness.write('one', from)));
  await expect.poll(() => harness.provider.sent).toHaveLength(8);
  expect(harness.directLine.requests.region).toBe(1);
});

test('baseUrl spares the look-up', async () => {
  const harness = await startHarness({ botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined }) });
  await harness.write('one');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: one']);
  expect(harness.directLine.requests).toMatchObject({ region: 0, token: 1 });
});

test('an idle conversation outlives several tokens, a failed refresh and a restart', async () => {
  const harness = await startCopilotHarness({
    directLineOptions: { tokenLifetimeSeconds: 3 },
    botSettings: { poll: { idleAfter: '100ms', idleInterval: '10m' } },
  });
  harness.directLine.failNext('refresh', { status: 503 });
  await harness.open('one');
  const first = (await stateOf(harness)).thread.token;
  await expect.poll(async () => (await stateOf(harness)).thread.token).not.toEqual(first);
  await harness.restart();
  await expect.poll(() => harness.directLine.requests.refresh).toBeGreaterThanOrEqual(5);
  await harness.write('two');

  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'You said: two']);
  expect(harness.directLine.conversations).toHaveLength(1);
  expect(JSON.stringify(harness.logs)).not.toContain(first.value);
});

test('an expired token starts a new conversation, with its greeting and without losing the message', async () => {
  const harness = await startCopilotHarness({
    botSettings: { startConversation: true },
    bot: (activity, conversation) => (activity.name ? conversation.say('Welcome') : echoBot(activity, conversation)),
  });
  await harness.write('one');
  await expect.poll(() => harness.customerGot()).toHaveLength(2);
  harness.directLine.expireTokens();
  await harness.write('two');

  await expect.poll(() => harness.customerGot()).toEqual(['Welcome', 'You said: one', 'Welcome', 'You said: two']);
  expect(endReasons(harness)).toEqual(['lost']);
  expect(await harness.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(0);
});

test('startConversation goes first, with the locale, and not again after a restart', async () => {
  const harness = await startCopilotHarness({
    botSettings: { startConversation: true },
    channelSettings: { locale: 'nl-NL' },
  });
  await harness.write('one');
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  await harness.restart();
  await harness.write('two');

  await expect.poll(() => harness.customerGot()).toHaveLength(2);
  expect(harness.received()).toMatchObject([
    { type: 'event', name: 'startConversation', locale: 'nl-NL' },
    { text: 'one' },
    { text: 'two' },
  ]);
});

test('a conversation goes on, with no alarm, once its bot has been given a secret', async () => {
  const harness = await startCopilotHarness({ directLineOptions: { tokenLifetimeSeconds: 2 } });
  const conversation = await harness.open('one');
  await harness.stop();
  const { token } = (await stateOf(harness)).thread;
  harness.config.bots.support = harness.directLine.botSettings;
  await harness.restart();
  await expect.poll(() => Date.now()).toBeGreaterThan(token.refreshAt);

  expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one']);
  expect(await harness.metric('relay_alarms_total')).toBe(0);
});

test.each([
  ['token', { body: '<html>Sign in</html>' }, /token endpoint answered with something other.*Copy the bot's/],
  ['token', { status: 404 }, /token endpoint answered 404.*Copy the bot's tokenEndpoint/],
  ['token', { status: 503 }, /token endpoint answered 503/],
  ['region', { status: 404 }, /region answered 404.*set its baseUrl/],
  ['region', { reset: true }, /region: no answer/],
])('when the %s route fails with %j, the log says why and messages wait', async (route, fault, cause) => {
  const harness = await startCopilotHarness();
  harness.directLine.setFault(route, fault);
  await harness.write('one');
  await expect.poll(() => logged(harness, 'will try again')[1]?.cause).toMatch(cause);
  harness.directLine.clearFaults();

  await expect.poll(() => harness.customerGot()).toEqual(['You said: one']);
  expect(harness.directLine.conversations).toHaveLength(1);
});
