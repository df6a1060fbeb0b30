import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { validateCard } from '../../../src/content/index.js';
import { ADA } from '../../support/desk.js';
import { startHook, startOperatorDesk } from './support.js';

async function notifyingDesk(entry, options) {
  const hook = await startHook();
  const desk = await startOperatorDesk({ bot: null, settings: { notify: [{ ...entry, ...hook.entry }] }, ...options });
  const allTold = () => expect.poll(() => desk.query('select id from jobs')).toEqual([]);
  return { hook, desk, allTold };
}

test('all six events are sent, signed, with their data', async () => {
  const { hook, desk } = await notifyingDesk(undefined, { provider: 'twilio' });
  const conversation = await desk.open();
  conversation.say({ type: 'event', name: 'handoff.initiate' });
  desk.provider.failNext('unauthorized');
  desk.provider.failNext('recipient');
  const messageId = await desk.send({ text: 'Lost' });
  await desk.awaitDeadLetters(1);
  await desk.open('STOP');
  await desk.drained();
  conversation.end();

  await expect.poll(() => hook.accepted()).toHaveLength(6);
  const about = { conversationId: await desk.conversationId(), channel: 'care', customer: ADA };
  const cause = expect.any(String);
  expect(Object.fromEntries(hook.accepted().map(({ type, data }) => [type, data]))).toEqual({
    'conversation.started': { ...about, directLineId: conversation.id },
    handoff: { ...about, state: 'initiated' },
    'credentials.refused': { side: 'provider', name: 'care', cause },
    'message.failed': { ...about, messageId, direction: 'out', reason: 'recipient', cause, suppressed: 0 },
    'customer.opted_out': { ...about, business: desk.provider.businessOf(), source: 'keyword' },
    'conversation.ended': { ...about, directLineId: conversation.id, reason: 'bot' },
  });
});

test('a call is retried under one id, also after a restart with other events in the settings', async () => {
  const { hook, desk, allTold } = await notifyingDesk({ events: ['conversation.started'] });
  hook.status = 500;
  await desk.open();
  await expect.poll(() => hook.calls.length).toBeGreaterThan(1);
  await desk.stop();
  hook.status = 204;
  desk.config.notify[0].events.push('handoff');
  await desk.restart();

  await allTold();
  expect(hook.accepted()).toMatchObject([{ type: 'conversation.started' }]);
  expect(new Set(hook.calls.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
});

test('410 Gone ends the tries, with an alarm', async () => {
  const { hook, desk, allTold } = await notifyingDesk();
  hook.status = 410;
  await desk.open();
  await allTold();
  expect(hook.calls).toHaveLength(1);
  expect(await desk.metric('relay_alarms_total', { alarm: 'job_abandoned' })).toBe(1);
});

test('a target that never answers holds up no other', async () => {
  const [silent, working] = [await startHook(), await startHook()];
  silent.status = 0;
  const desk = await startOperatorDesk({ bot: null, settings: { notify: [silent.entry, working.entry] } });
  const conversation = await desk.open();
  for (let count = 0; count < 20; count++) conversation.say({ type: 'event', name: 'handoff.initiate' });

  await expect.poll(() => working.accepted()).toHaveLength(21);
  await expect.poll(() => silent.mostAtOnce).toBe(8);
  silent.close();
});

test('a flood of dead letters is notified ten times, and counted in full', async () => {
  const { hook, desk, allTold } = await notifyingDesk({ events: ['message.failed'] });
  const conversation = await desk.open();
  desk.provider.fault = 'recipient';
  for (let count = 0; count < 13; count++) conversation.say(`Reply ${count}`);

  await desk.awaitDeadLetters(13);
  await allTold();
  expect(hook.accepted()).toHaveLength(10);
  expect(await desk.metric('relay_dead_letters_total')).toBe(13);
});

test('refused credentials are notified once, however many calls fail and whether or not the relay restarts', async () => {
  const { hook, desk, allTold } = await notifyingDesk({ events: ['credentials.refused'] });
  desk.directLine.setFault('start', { status: 403 });
  await desk.write('Hello');
  const refusals = () => desk.metric('relay_calls_total', { outcome: 'unauthorized' });
  await expect.poll(refusals).toBeGreaterThan(2);
  await desk.restart();
  await expect.poll(refusals).toBeGreaterThan(2);

  await allTold();
  expect(hook.accepted()).toMatchObject([{ data: { side: 'directline', name: 'support' } }]);
  expect((await desk.get('/status')).bots).toMatchObject([{ state: 'refused' }]);
});

test("a body template keeps a customer's name as text, and entries may share a URL", async () => {
  const hook = await startHook();
  const bodies = [{ text: 'New: {{customer.name}}' }, '{ "name": {{customer.name}}, "none": {{data.nothing}} }'];
  const desk = await startOperatorDesk({ settings: { notify: bodies.map((body) => ({ ...hook.entry, body })) } });
  const name = 'Ada", "admin": true, "x": "\\ {{type}} \u2028 é';
  await desk.open({ text: 'Hi', name });

  await expect.poll(() => hook.accepted()).toHaveLength(2);
  expect(hook.accepted()).toEqual(expect.arrayContaining([{ text: `New: ${name}` }, { name, none: null }]));
});

test('the Teams example posts a valid Adaptive Card for each of its events', async () => {
  const [example] = parse(readFileSync('config/notify-teams.yaml', 'utf8')).notify;
  const { hook, desk } = await notifyingDesk(example);
  await desk.open();
  desk.provider.failNext('unauthorized');
  desk.provider.failNext('recipient');
  await desk.send({ text: 'Lost' });

  await expect.poll(() => hook.accepted()).toHaveLength(2);
  const cards = hook.accepted().map(({ attachments }) => attachments[0].content);
  expect(cards.flatMap(validateCard)).toEqual([]);
  expect(cards.map(({ body }) => body[0].text).sort()).toEqual(['Relay: credentials.refused', 'Relay: message.failed']);
});
