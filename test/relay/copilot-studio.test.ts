import { expect, test } from 'vitest';
import { ADA, echoBot, startDesk } from '../support/desk.js';
import { allThatCustomerGot, customers, endings, logged, stateOf } from '../support/reading.js';

const startCopilotDesk = ({ botSettings, ...options } = {}) =>
  startDesk({
    ...options,
    botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined, baseUrl: undefined, ...botSettings }),
  });

test('the region is looked up, and echoes are told from replies although from.id is rewritten', async () => {
  const desk = await startCopilotDesk();
  const conversation = await desk.open('one');
  desk.directLine.failNext('post', { status: 504, stored: true, handed: true });
  await desk.write('two');
  await desk.drained();

  expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one', 'You said: two']);
  expect(conversation.received.map(({ from }) => from.id)).not.toContain(ADA);
  expect(desk.directLine.requests).toMatchObject({ region: 1, token: 1, post: 2 });
});

test('many conversations share one look-up of the region', async () => {
  const desk = await startCopilotDesk();
  desk.directLine.setFault('region', { delayMs: 200 });
  await Promise.all(customers(8).map((from) => desk.write('one', from)));
  await expect.poll(() => desk.provider.sent).toHaveLength(8);
  expect(desk.directLine.requests.region).toBe(1);
});

test('baseUrl spares the look-up', async () => {
  const desk = await startDesk({ botSettings: ({ tokenEndpoint }) => ({ tokenEndpoint, secret: undefined }) });
  await desk.write('one');
  await expect.poll(() => desk.customerGot()).toEqual(['You said: one']);
  expect(desk.directLine.requests).toMatchObject({ region: 0, token: 1 });
});

test('an idle conversation outlives several tokens, a failed refresh and a restart', async () => {
  const desk = await startCopilotDesk({
    directLineOptions: { tokenLifetimeSeconds: 3 },
    botSettings: { poll: { idleAfter: '100ms', idleInterval: '10m' } },
  });
  desk.directLine.failNext('refresh', { status: 503 });
  await desk.open('one');
  const first = (await stateOf(desk)).thread.token;
  await expect.poll(async () => (await stateOf(desk)).thread.token).not.toEqual(first);
  await desk.restart();
  await expect.poll(() => desk.directLine.requests.refresh).toBeGreaterThanOrEqual(5);
  await desk.write('two');

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one', 'You said: two']);
  expect(desk.directLine.conversations).toHaveLength(1);
  expect(JSON.stringify(desk.logs)).not.toContain(first.value);
});

test('an expired token starts a new conversation, with its greeting and without losing the message', async () => {
  const desk = await startCopilotDesk({
    botSettings: { startConversation: true },
    bot: (activity, conversation) => (activity.name ? conversation.say('Welcome') : echoBot(activity, conversation)),
  });
  await desk.write('one');
  await expect.poll(() => desk.customerGot()).toHaveLength(2);
  desk.directLine.expireTokens();
  await desk.write('two');

  await expect.poll(() => desk.customerGot()).toEqual(['Welcome', 'You said: one', 'Welcome', 'You said: two']);
  expect(endings(desk)).toEqual(['lost']);
  expect(await desk.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(0);
});

test('startConversation goes first, with the locale, and not again after a restart', async () => {
  const desk = await startCopilotDesk({
    botSettings: { startConversation: true },
    channelSettings: { locale: 'nl-NL' },
  });
  await desk.write('one');
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  await desk.restart();
  await desk.write('two');

  await expect.poll(() => desk.customerGot()).toHaveLength(2);
  expect(desk.received()).toMatchObject([
    { type: 'event', name: 'startConversation', locale: 'nl-NL' },
    { text: 'one' },
    { text: 'two' },
  ]);
});

test('a conversation goes on, with no alarm, once its bot has been given a secret', async () => {
  const desk = await startCopilotDesk({ directLineOptions: { tokenLifetimeSeconds: 2 } });
  const conversation = await desk.open('one');
  await desk.stop();
  const { token } = (await stateOf(desk)).thread;
  desk.config.bots.support = desk.directLine.botSettings;
  await desk.restart();
  await expect.poll(() => Date.now()).toBeGreaterThan(token.refreshAt);

  expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one']);
  expect(await desk.metric('relay_alarms_total')).toBe(0);
});

test.each([
  ['token', { body: '<html>Sign in</html>' }, /token endpoint answered with something other.*Copy the bot's/],
  ['token', { status: 404 }, /token endpoint answered 404.*Copy the bot's tokenEndpoint/],
  ['token', { status: 503 }, /token endpoint answered 503/],
  ['region', { status: 404 }, /region answered 404.*set its baseUrl/],
  ['region', { reset: true }, /region: no answer/],
])('when the %s route fails with %j, the log says why and messages wait', async (route, fault, cause) => {
  const desk = await startCopilotDesk();
  desk.directLine.setFault(route, fault);
  await desk.write('one');
  await expect.poll(() => logged(desk, 'will try again')[1]?.cause).toMatch(cause);
  desk.directLine.clearFaults();

  await expect.poll(() => desk.customerGot()).toEqual(['You said: one']);
  expect(desk.directLine.conversations).toHaveLength(1);
});
