import { expect, test } from 'vitest';
import { card, deliver, startChat } from '../../support/chat.js';
import { ADA, startHarness } from '../../support/harness.js';
import { endReasons } from '../../support/helpers.js';

let eventId = 0;
async function lineEvent(harness, event) {
  const source = { type: 'user', userId: harness.provider.addressOf(ADA) };
  const events = [{ source, webhookEventId: `event${++eventId}`, ...event }];
  expect(await deliver(harness, { destination: harness.provider.businessOf(), events })).toBe(200);
  await harness.drained();
}

const refuse = (harness, type) =>
  harness.directLine.setFault('post', ({ activity }) => (activity.type === type ? { status: 400 } : undefined));

test('an unfollow and an unsent message start no thread, and a follow does', async () => {
  const harness = await startHarness({ provider: 'line' });
  await lineEvent(harness, { type: 'unsend', unsend: { messageId: '501' } });
  await lineEvent(harness, { type: 'unfollow' });
  expect(harness.directLine.conversations).toEqual([]);
  expect(await harness.deadLetters()).toEqual([]);

  await lineEvent(harness, { type: 'follow' });
  expect(harness.received()).toMatchObject([{ type: 'contactRelationUpdate', action: 'add' }]);
});

test('nor does an unfollow start one when Direct Line has forgotten the open thread', async () => {
  const harness = await startChat({ provider: 'line' });
  harness.directLine.failNext('post', { status: 404 });
  await lineEvent(harness, { type: 'unfollow' });
  expect(endReasons(harness)).toEqual(['lost']);
  expect(harness.directLine.conversations).toHaveLength(1);
});

test('a refused contactRelationUpdate goes as an event', async () => {
  const harness = await startChat({ provider: 'line' });
  refuse(harness, 'contactRelationUpdate');
  await lineEvent(harness, { type: 'unfollow' });
  await lineEvent(harness, { type: 'follow' });

  expect(harness.chat.received.slice(1)).toMatchObject([
    { type: 'event', name: 'contactRelationUpdate', value: { action: 'remove' } },
    { type: 'event', name: 'contactRelationUpdate', value: { action: 'add' } },
  ]);
  expect(await harness.deadLetters()).toEqual([]);
});

test('an event that is refused too is a dead letter', async () => {
  const harness = await startChat({ provider: 'line' });
  await harness.drained();
  harness.directLine.setFault('post', { status: 400 });
  await lineEvent(harness, { type: 'follow' });
  expect(await harness.reasons()).toEqual(['rejected']);
  expect(harness.directLine.requests.post).toBe(3);
});

test('a refused Action.Execute goes as a submit', async () => {
  const harness = await startChat({ channelSettings: { executeAs: 'invoke' } });
  refuse(harness, 'invoke');
  const actions = ['Approve', 'Reject'].map((title) => ({
    type: 'Action.Execute',
    title,
    verb: title,
    data: { id: 7 },
  }));
  await harness.say(card({ type: 'AdaptiveCard', version: '1.5', body: [], actions }));
  expect(await harness.tell('Reject')).toMatchObject([
    { type: 'message', value: { id: 7 }, channelData: { postBack: true, verb: 'Reject' } },
  ]);
});
