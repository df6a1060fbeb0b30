import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { notifyEvents } from '../../../src/config/settings.js';
import { validateCard } from '../../../src/content/index.js';
import { ADA } from '../../support/harness.js';
import { startHook, startOperatorHarness } from './support.js';

async function notifyingHarness(entry, options) {
  const hook = await startHook();
  const harness = await startOperatorHarness({
    bot: null,
    settings: { notify: [{ ...entry, ...hook.entry }] },
    ...options,
  });
  const allTold = () => expect.poll(() => harness.query('select id from jobs')).toEqual([]);
  return { hook, harness, allTold };
}

test('each event but those of problems is sent, signed, with its data', async () => {
  const events = notifyEvents.filter((event) => !event.startsWith('problem.'));
  const { hook, harness } = await notifyingHarness({ events }, { provider: 'twilio' });
  const conversation = await harness.open();
  conversation.say({ type: 'event', name: 'handoff.initiate' });
  harness.provider.failNext('unauthorized');
  harness.provider.failNext('recipient');
  const messageId = await harness.send({ text: 'Lost' });
  await harness.awaitDeadLetters(1);
  await harness.open('STOP');
  await harness.drained();
  conversation.end();

  await expect.poll(() => hook.accepted()).toHaveLength(6);
  const about = { conversationId: await harness.conversationId(), channel: 'care', customer: ADA };
  const cause = expect.any(String);
  expect(Object.fromEntries(hook.accepted().map(({ type, data }) => [type, data]))).toEqual({
    'conversation.started': { ...about, directLineId: conversation.id },
    handoff: { ...about, state: 'initiated' },
    'credentials.refused': { side: 'provider', name: 'care', cause },
    'message.failed': { ...about, messageId, direction: 'out', reason: 'recipient', cause, suppressed: 0 },
    'customer.opted_out': { ...about, business: harness.provider.businessOf(), source: 'keyword' },
    'conversation.ended': { ...about, directLineId: conversation.id, reason: 'bot' },
  });
});

test('a call is retried under one id, also after a restart with other events in the settings', async () => {
  const { hook, harness, allTold } = await notifyingHarness({ events: ['conversation.started'] });
  hook.status = 500;
  await harness.open();
  await expect.poll(() => hook.calls.length).toBeGreaterThan(1);
  await harness.stop();
  hook.status = 204;
  harness.config.notify[0].events.push('handoff');
  await harness.restart();

  await allTold();
  expect(hook.accepted()).toMatchObject([{ type: 'conversation.started' }]);
  expect(new Set(hook.calls.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
});

test('410 Gone ends the tries, with an alarm', async () => {
  const { hook, harness, allTold } = await notifyingHarness();
  hook.status = 410;
  await harness.open();
  await allTold();
  expect(hook.calls).toHaveLength(1);
  expect(await harness.metric('relay_alarms_total', { alarm: 'job_abandoned' })).toBe(1);
});

test('a target that never answers holds up no other', async () => {
  const [silent, working] = [await startHook(), await startHook()];
  silent.status = 0;
  const harness = await startOperatorHarness({ bot: null, settings: { notify: [silent.entry, working.entry] } });
  const conversation = await harness.open();
  for (let count = 0; count < 20; count++) conversation.say({ type: 'event', name: 'handoff.initiate' });

  await expect.poll(() => working.accepted()).toHaveLength(21);
  await expect.poll(() => silent.mostAtOnce).toBe(8);
  silent.close();
});

test('a flood of dead letters is notified ten times, and counted in full', async () => {
  const { hook, harness, allTold } = await notifyingHarness({ events: ['message.failed'] });
  const conversation = await harness.open();
  harness.provider.fault = 'recipient';
  for (let count = 0; count < 13; count++) conversation.say(`Reply ${count}`);

  await harness.awaitDeadLetters(13);
  await allTold();
  expect(hook.accepted()).toHaveLength(10);
  expect(await harness.metric('relay_dead_letters_total')).toBe(13);
});

test('refused credentials are notified once, however many calls fail and whether or not the relay restarts', async () => {
  const { hook, harness, allTold } = await notifyingHarness({ events: ['credentials.refused'] });
  harness.directLine.setFault('start', { status: 403 });
  await harness.write('Hello');
  const refusals = () => harness.metric('relay_calls_total', { outcome: 'unauthorized' });
  await expect.poll(refusals).toBeGreaterThan(2);
  await harness.restart();
  await expect.poll(refusals).toBeGreaterThan(2);

  await allTold();
  expect(hook.accepted()).toMatchObject([{ data: { side: 'directline', name: 'support' } }]);
  expect((await harness.get('/status')).bots).toMatchObject([{ state: 'refused' }]);
});

test("a body template keeps a customer's name as text, and entries may share a URL", async () => {
  const hook = await startHook();
  const bodies = [{ text: 'New: {{customer.name}}' }, '{ "name": {{customer.name}}, "none": {{data.nothing}} }'];
  const harness = await startOperatorHarness({ settings: { notify: bodies.map((body) => ({ ...hook.entry, body })) } });
  const name = 'Ada", "admin": true, "x": "\\ {{type}} \u2028 é';
  await harness.open({ text: 'Hi', name });

  await expect.poll(() => hook.accepted()).toHaveLength(2);
  expect(hook.accepted()).toEqual(expect.arrayContaining([{ text: `New: ${name}` }, { name, none: null }]));
});

test('the Teams example posts a valid Adaptive Card for each of its events', async () => {
  const [example] = parse(readFileSync('config/notify-teams.yaml', 'utf8')).notify;
  const { hook, harness } = await notifyingHarness(example);
  await harness.open();
  await harness.drained();
  harness.provider.fault = 'unauthorized';
  await harness.send({ text: 'Lost' });
  await expect.poll(() => hook.accepted()).toHaveLength(1);
  harness.provider.failNext('recipient');
  harness.provider.fault = undefined;

  await expect.poll(() => hook.accepted()).toHaveLength(3);
  const cards = hook.accepted().map(({ attachments }) => attachments[0].content);
  expect(cards.flatMap(validateCard)).toEqual([]);
  expect(cards.map(({ body }) => body[0].text).sort()).toEqual(example.events.map((event) => `Relay: ${event}`));
});
