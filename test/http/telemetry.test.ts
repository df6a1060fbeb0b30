import { expect, test } from 'vitest';
import { ADA, ADMIN_TOKEN, BEN, startHarness } from '../support/harness.js';
import { logged } from '../support/helpers.js';

test.each([
  ['the admin token', {}, `Bearer ${ADMIN_TOKEN}`, true],
  ['a wrong token', {}, 'Bearer wrong', false],
  ['no token', {}, undefined, false],
  ['no token, when none is set', { adminToken: undefined }, 'Bearer undefined', false],
  ['no token, when they are public', { metrics: { public: true } }, undefined, true],
])('metrics asked for with %s', async (_, settings, authorization, shown) => {
  const harness = await startHarness({ settings });
  const answer = await fetch(`${harness.url}/metrics`, { headers: authorization ? { authorization } : {} });
  expect([answer.ok, (await answer.text()).includes('relay_queue_depth')]).toEqual([shown, shown]);
});

test('metrics count webhooks, calls, queues, conversations, dead letters and reply times', async () => {
  const harness = await startHarness();
  const faults = { dead: { status: 400 }, waiting: { status: 429, retryAfter: 600 } };
  harness.directLine.setFault('post', ({ activity }) => faults[activity.text]);
  const conversation = await harness.open('one');
  conversation.say('And another thing');
  await expect.poll(() => logged(harness, 'sent to the customer')).toHaveLength(2);
  await harness.write('waiting');
  await harness.write('dead', BEN);
  await expect.poll(() => logged(harness, 'sent to the customer')).toHaveLength(3);
  await expect.poll(() => logged(harness, 'will try again')).toHaveLength(1);

  for (const [name, labels, value] of [
    ['webhooks_total', { channel: 'care', outcome: 'stored' }, 3],
    ['calls_total', { side: 'directline', call: 'post', outcome: 'ok' }, 1],
    ['calls_total', { side: 'directline', call: 'post', outcome: 'retry' }, 1],
    ['calls_total', { side: 'provider', call: 'send', outcome: 'sent' }, 3],
    ['queue_depth', { direction: 'in' }, 1],
    ['queue_depth', { direction: 'out' }, 0],
    ['open_conversations', { channel: 'care' }, 2],
    ['dead_letters', { direction: 'in' }, 1],
    ['dead_letters_total', { reason: 'rejected' }, 1],
    ['first_reply_seconds_count', { channel: 'care' }, 2],
  ]) {
    expect([name, labels, await harness.metric(`relay_${name}`, labels)]).toEqual([name, labels, value]);
  }
  expect(await harness.metric('relay_queue_oldest_age_seconds', { direction: 'in' })).toBeGreaterThan(0);
  expect(await harness.metric('relay_last_reply_seconds_sum')).toBeGreaterThan(0);
  const lines = (await (await harness.request('/metrics')).text()).split('\n');
  expect(lines.filter((line) => !/^(relay_|# (HELP|TYPE) relay_|$)/.test(line))).toEqual([]);
});

test('the log follows one message from its webhook to the reply', async () => {
  const harness = await startHarness();
  await harness.write('Hello');
  await expect.poll(() => logged(harness, 'sent to the customer')).toHaveLength(1);
  await expect.poll(() => logged(harness, 'posted to the bot')).toHaveLength(1);

  const [{ messageId, conversationId }] = logged(harness, 'message stored');
  const [echo, reply] = harness.directLine.conversations[0].log;
  const common = { level: 'info', channel: 'care', conversationId };
  expect(logged(harness, 'posted to the bot')).toMatchObject([{ ...common, messageId, activityId: echo.id }]);
  const [stored] = logged(harness, 'reply stored');
  expect(stored).toMatchObject({ ...common, answers: messageId, activityId: reply.id });
  expect(logged(harness, 'sent to the customer')).toMatchObject([{ ...common, messageId: stored.messageIds[0] }]);
});

test('no log line, metric or cause holds text, an address or a secret, even when errors quote them', async () => {
  const harness = await startHarness();
  const { directLine, provider } = harness;
  const hidden = ['swordfish', 'Lovelace', ADA.slice(1), directLine.secret, provider.channelSettings.accessKey];
  const quoted = hidden.join(' ');
  for (const route of ['start', 'post', 'read']) {
    for (const status of [403, 429, 500, 502]) directLine.failNext(route, { status, code: quoted, message: quoted });
    directLine.failNext(route, { body: quoted });
    directLine.failNext(route, { reset: true });
  }
  for (const fault of ['down', 'html', 'unauthorized', 'drop']) provider.failNext(fault);
  await provider.deliver(provider.sign(`{"text": ${quoted}`));
  await provider.deliver({ ...provider.sign(quoted), url: `${harness.url}/webhooks/${ADA}?swordfish` });
  await harness.write({ text: 'swordfish', name: 'Ada Lovelace' });
  await expect.poll(() => logged(harness, 'sent to the customer')).toHaveLength(1);
  await provider.receipt(provider.sent.at(-1), 'failed', 'recipient');
  await harness.drained();
  directLine.failNext('post', { status: 400, message: quoted });
  await harness.write('swordfish');
  await expect.poll(() => harness.deadLetters()).toHaveLength(2);

  const told = JSON.stringify([
    harness.logs,
    await harness.deadLetters(),
    await (await harness.request('/metrics')).text(),
  ]);
  expect(hidden.filter((text) => told.includes(text))).toEqual([]);
});
