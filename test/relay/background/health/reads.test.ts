import { expect, test } from 'vitest';
import { BEN } from '../../../support/harness.js';
import { heartbeats, startWatched } from './support.js';

async function withUnreadable() {
  const harness = await startWatched({ bot: null });
  const [ada, ben] = [await harness.open(), await harness.open('Hello', BEN)];
  await harness.drained();
  harness.directLine.setFault('read', ({ conversation }) => (conversation === ada ? { status: 500 } : undefined));
  ada.say('For Ada');
  await expect.poll(harness.told).toEqual(['problem.raised conversation_unreadable']);
  return { harness, ben };
}

test('a conversation that cannot be read is named while that lasts, and its reply then arrives', async () => {
  const { harness, ben } = await withUnreadable();
  ben.say('For Ben');
  await expect.poll(() => harness.customerGot(BEN)).toEqual(['For Ben']);
  const id = await harness.conversationId();
  const problem = { name: 'support', conversations: 1, conversationIds: [id], cause: expect.stringContaining('500') };
  expect(await harness.problems()).toMatchObject([problem]);
  expect(harness.alarms('conversation_unreadable')).toMatchObject([{ conversationId: Number(id) }]);

  await harness.restart();
  await heartbeats(110);
  expect(await harness.problems()).toMatchObject([problem]);
  expect(harness.customerGot()).toEqual([]);

  harness.directLine.setFault('read', undefined);
  await harness.expectResolved('conversation_unreadable');
  expect(harness.customerGot()).toEqual(['For Ada']);
});

test('the problem ends when the operator ends the conversation, as its advice says', async () => {
  const { harness } = await withUnreadable();
  await harness.call('POST', `/conversations/${await harness.conversationId()}/end`);
  await harness.expectResolved('conversation_unreadable');
});

test('a few failed reads raise nothing', async () => {
  const harness = await startWatched();
  const conversation = await harness.open();
  harness.directLine.failNext('read', { status: 500 }, 2);
  conversation.say('Late');
  await expect.poll(harness.customerGot).toContain('Late');
  await heartbeats(40);
  expect(await harness.metric('relay_calls_total', { call: 'read', outcome: 'unknown' })).toBe(2);
  expect(harness.told()).toEqual([]);
});
