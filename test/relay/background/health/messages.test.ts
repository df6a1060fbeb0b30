import { expect, test } from 'vitest';
import { phoneNumbers } from '../../../support/helpers.js';
import { heartbeats, startWatched } from './support.js';

const campaign = { provider: 'twilio', channelSettings: { allowFirstContact: true, from: '+447700900000' } };

test('sends that all become dead letters are a problem, across a restart, until one gets through', async () => {
  const harness = await startWatched({ bot: null });
  const conversation = await harness.open();
  harness.provider.fault = 'other';
  for (let count = 0; count < 6; count++) conversation.say(`Reply ${count}`);
  const [{ cause }] = await harness.awaitDeadLetters(6);

  await expect.poll(harness.told).toEqual(['problem.raised messages_failing']);
  await harness.restart();
  await heartbeats(110);
  expect(await harness.problems()).toMatchObject([{ subject: 'out', cause: expect.stringContaining(cause) }]);
  expect(await harness.channel()).toMatchObject({ state: 'failing' });
  expect(harness.events('deliveryFailed')).toHaveLength(1);

  harness.provider.fault = undefined;
  await harness.call('POST', '/dead-letters/retry?limit=1');
  await harness.expectResolved('messages_failing');
  expect(harness.customerGot()).toEqual(['Reply 0']);
  expect(await harness.channel()).toMatchObject({ state: 'ok' });
});

test('so are sends that are accepted and then fail by receipt, after many that went well', async () => {
  const harness = await startWatched(campaign);
  for (const to of phoneNumbers(30)) await harness.send({ to, text: 'Hello' });
  await harness.drained();
  for (const message of harness.provider.sent.slice(-10)) await harness.provider.receipt(message, 'failed', 'content');
  await expect.poll(harness.told).toEqual(['problem.raised messages_failing']);

  await harness.call('DELETE', '/dead-letters');
  await harness.expectResolved('messages_failing');
});

test('so are sends whose failures come late, while the traffic goes on', async () => {
  const harness = await startWatched(campaign);
  const { provider } = harness;
  const numbers = phoneNumbers(150);
  while (harness.told().length === 0) {
    expect(numbers).not.toEqual([]);
    await harness.send({ to: numbers.pop(), text: 'Hello' });
    await heartbeats(1);
    if (provider.sent.length > 25) await provider.receipt(provider.sent.shift(), 'failed', 'other');
  }
  expect(harness.told()).toEqual(['problem.raised messages_failing']);
});

test("so are customers' messages that Direct Line all refuses", async () => {
  const harness = await startWatched();
  harness.directLine.setFault('post', { status: 400 });
  for (const from of phoneNumbers(5)) await harness.write('Hello', from);
  await expect.poll(harness.problems).toMatchObject([{ kind: 'messages_failing', name: 'care', subject: 'in' }]);
  await expect.poll(harness.told).toHaveLength(1);

  harness.directLine.setFault('post', undefined);
  await harness.write('Hello');
  await harness.expectResolved('messages_failing');
});

test("a campaign's opt-outs and bad numbers, and one unreachable customer, are no problem", async () => {
  const harness = await startWatched(campaign);
  const numbers = phoneNumbers(28);
  const [bad, optedOut] = [numbers.slice(12, 20), numbers.slice(20)];
  await harness.call('PUT', '/channels/care/opt-outs', optedOut);
  harness.provider.fault = ({ to }) => (bad.includes(to) ? 'recipient' : undefined);
  for (const to of [...numbers, ...Array(20).fill(bad[0])]) await harness.send({ to, text: 'Hello' });
  await harness.awaitDeadLetters(36);
  await heartbeats(30);
  expect(await harness.channel()).toMatchObject({ state: 'ok' });
  expect(harness.told()).toEqual([]);
});

test('a channel on which no number at all can be reached has the problem', async () => {
  const harness = await startWatched(campaign);
  harness.provider.fault = 'recipient';
  for (const to of phoneNumbers(10)) await harness.send({ to, text: 'Hello' });
  await expect.poll(harness.kinds).toEqual(['messages_failing']);
});
