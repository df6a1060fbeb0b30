import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/harness.js';
import { form, startOperatorHarness, withCard } from './support.js';

const quietHarness = (options) => startOperatorHarness({ bot: null, ...options });
const retry = (harness, { id }) => harness.call('POST', `/dead-letters/${id}/retry`);

/** Repeats a batch call to its end, and gives each count. */
async function inBatches(harness, method, path) {
  const answers = [(await harness.call(method, path)).body];
  while (answers.at(-1).next) answers.push((await harness.call(method, `${path}&cursor=${answers.at(-1).next}`)).body);
  return answers.map(({ count }) => count);
}

test('a retried reply joins the end, and goes once however often it is asked for', async () => {
  const harness = await quietHarness();
  const conversation = await harness.open({ text: 'Hi', name: 'Ada Example' });
  harness.provider.failNext('other');
  conversation.say('first');
  conversation.say('second');
  const [letter] = await harness.awaitDeadLetters(1);
  expect(letter).toMatchObject({ text: 'first', attempts: 1, customer: { address: ADA, name: 'Ada Example' } });

  const answers = await Promise.all([retry(harness, letter), retry(harness, letter)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([202, 404]);
  await expect.poll(() => harness.customerGot()).toEqual(['second', 'first']);
  await expect.poll(() => harness.statusOf(letter.id)).toBe('sent');
});

test("a customer's message gets all of its tries again, and keeps its file", async () => {
  const harness = await quietHarness({ provider: 'whatsapp' });
  await harness.open();
  harness.directLine.setFault('upload', { status: 502 });
  await harness.write({ file: { bytes: Buffer.from('%PDF'), contentType: 'application/pdf', name: 'bill.pdf' } });
  const [letter] = await harness.awaitDeadLetters(1);
  expect(letter).toMatchObject({ direction: 'in', reason: 'bot_error' });

  harness.directLine.clearFaults();
  harness.directLine.failNext('upload', { status: 502 }, 2);
  await retry(harness, letter);
  await expect.poll(() => harness.received().at(-1).attachments).toMatchObject([{ name: 'bill.pdf' }]);
});

test('a message that was over the flood limit gets through when retried', async () => {
  const harness = await quietHarness({ channelSettings: { messagesPerMinute: 1 } });
  await harness.open('one');
  await harness.write('two');
  await retry(harness, (await harness.awaitDeadLetters(1))[0]);
  await expect.poll(() => harness.botGot()).toEqual(['one', 'two']);
});

test("a form's answers survive a retry", async () => {
  const harness = await quietHarness();
  (await harness.open()).say(withCard(form({ label: 'Name' })));
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  harness.directLine.failNext('post', { status: 400 });
  await harness.write('Ada');
  await retry(harness, (await harness.awaitDeadLetters(1))[0]);
  await expect.poll(() => harness.received().at(-1).value).toEqual({ name: 'Ada' });
});

test('a retried question takes answers again', async () => {
  const harness = await quietHarness();
  const conversation = await harness.open();
  harness.provider.failNext('recipient');
  conversation.say(withCard(form({ label: 'Name' })));
  await retry(harness, (await harness.awaitDeadLetters(1))[0]);
  await expect.poll(() => harness.customerGot()).toHaveLength(1);

  await harness.write('Ada');
  await expect.poll(() => harness.received().at(-1).value).toEqual({ name: 'Ada' });
});

test('a form whose later question is retried starts again, so no answer lands in the wrong field', async () => {
  const harness = await quietHarness();
  (await harness.open()).say(withCard(form({ label: 'Name' }, { label: 'Town' })));
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  harness.provider.failNext('recipient');
  await harness.write('Ada');
  const [letter] = await harness.awaitDeadLetters(1);
  await retry(harness, letter);
  await expect.poll(() => harness.statusOf(letter.id)).toBe('sent');
  expect(harness.customerGot()[1]).toContain('Name');

  await harness.write('Ada');
  await harness.write('Leeds');
  await expect.poll(() => harness.received().at(-1).value).toEqual({ name: 'Ada', town: 'Leeds' });
});

test('a discarded dead letter stays in the transcript, and cannot be retried', async () => {
  const harness = await quietHarness();
  await harness.open();
  harness.provider.failNext('recipient');
  const id = await harness.send({ text: 'Lost' });
  await harness.awaitDeadLetters(1);

  expect((await harness.call('DELETE', `/dead-letters/${id}`)).status).toBe(204);
  expect((await harness.get('/dead-letters')).items).toEqual([]);
  expect((await retry(harness, { id })).status).toBe(404);
  expect(await harness.get(`/messages/${id}`)).toMatchObject({ status: 'failed', reason: 'recipient' });
  expect((await harness.transcript())[1]).toMatchObject({ id, status: 'cancelled' });
});

test('all are retried in batches and in order, and those that fail again are not retried twice', async () => {
  const harness = await quietHarness();
  const texts = ['a', 'b', 'c', 'd'];
  harness.provider.fault = 'recipient';
  for (const to of [ADA, BEN]) {
    await harness.open('Hi', to);
    for (const text of texts) await harness.send({ to, text });
  }
  const letters = await harness.awaitDeadLetters(8);
  expect((await harness.pages('/dead-letters?limit=3')).flat()).toEqual(letters);

  expect(await inBatches(harness, 'POST', '/dead-letters/retry?limit=3')).toEqual([3, 3, 2]);
  await harness.awaitDeadLetters(8);
  harness.provider.fault = undefined;
  expect(await inBatches(harness, 'POST', '/dead-letters/retry?limit=4')).toEqual([4, 4]);
  await expect.poll(() => [harness.customerGot(ADA), harness.customerGot(BEN)]).toEqual([texts, texts]);
});

test('discarding all keeps to its filter, and a missing id or empty filter discards nothing', async () => {
  const harness = await quietHarness({ channelSettings: { messagesPerMinute: 1 } });
  harness.provider.fault = 'recipient';
  for (const text of ['one', 'two', 'three']) await harness.write(text);
  await harness.awaitDeadLetters(3);

  expect((await harness.request('/api/v1/dead-letters/', { method: 'DELETE' })).status).toBe(404);
  expect((await harness.call('DELETE', '/dead-letters?reason=')).fields).toEqual(['reason']);
  expect(await inBatches(harness, 'DELETE', '/dead-letters?channel=other')).toEqual([0]);
  expect(await inBatches(harness, 'DELETE', '/dead-letters?reason=flood&limit=1')).toEqual([1, 1]);
  expect((await harness.get('/dead-letters?direction=in')).items).toEqual([]);
  expect((await harness.get('/dead-letters')).items).toMatchObject([{ direction: 'out' }]);
});

test('of a channel that is gone from the settings, dead letters can be discarded and customers erased', async () => {
  const harness = await quietHarness();
  await harness.open();
  harness.provider.failNext('recipient');
  await harness.send({ text: 'Lost' });
  const [letter] = await harness.awaitDeadLetters(1);
  harness.config.channels = { renamed: harness.config.channels.care };
  await harness.restart();

  expect((await retry(harness, letter)).status).toBe(409);
  expect(await inBatches(harness, 'POST', '/dead-letters/retry?limit=5')).toEqual([0]);
  expect((await harness.call('DELETE', `/dead-letters/${letter.id}`)).status).toBe(204);
  expect((await harness.call('DELETE', `/channels/care/customers/${ADA}`)).status).toBe(204);
  await expect.poll(() => harness.received().at(-1).type).toBe('deleteUserData');
});
