import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/desk.js';
import { form, startOperatorDesk, withCard } from './support.js';

const quietDesk = (options) => startOperatorDesk({ bot: null, ...options });
const retry = (desk, { id }) => desk.call('POST', `/dead-letters/${id}/retry`);

/** Repeats a batch call to its end, and gives each count. */
async function inBatches(desk, method, path) {
  const answers = [(await desk.call(method, path)).body];
  while (answers.at(-1).next) answers.push((await desk.call(method, `${path}&cursor=${answers.at(-1).next}`)).body);
  return answers.map(({ count }) => count);
}

test('a retried reply joins the end, and goes once however often it is asked for', async () => {
  const desk = await quietDesk();
  const conversation = await desk.open({ text: 'Hi', name: 'Ada Example' });
  desk.provider.failNext('account');
  conversation.say('first');
  conversation.say('second');
  const [letter] = await desk.awaitDeadLetters(1);
  expect(letter).toMatchObject({ text: 'first', attempts: 1, customer: { address: ADA, name: 'Ada Example' } });

  const answers = await Promise.all([retry(desk, letter), retry(desk, letter)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([202, 404]);
  await expect.poll(() => desk.customerGot()).toEqual(['second', 'first']);
  await expect.poll(() => desk.statusOf(letter.id)).toBe('sent');
});

test("a customer's message gets all of its tries again, and keeps its file", async () => {
  const desk = await quietDesk({ provider: 'whatsapp' });
  await desk.open();
  desk.directLine.setFault('upload', { status: 502 });
  await desk.write({ file: { bytes: Buffer.from('%PDF'), contentType: 'application/pdf', name: 'bill.pdf' } });
  const [letter] = await desk.awaitDeadLetters(1);
  expect(letter).toMatchObject({ direction: 'in', reason: 'bot_error' });

  desk.directLine.clearFaults();
  desk.directLine.failNext('upload', { status: 502 }, 2);
  await retry(desk, letter);
  await expect.poll(() => desk.received().at(-1).attachments).toMatchObject([{ name: 'bill.pdf' }]);
});

test('a message that was over the flood limit gets through when retried', async () => {
  const desk = await quietDesk({ channelSettings: { messagesPerMinute: 1 } });
  await desk.open('one');
  await desk.write('two');
  await retry(desk, (await desk.awaitDeadLetters(1))[0]);
  await expect.poll(() => desk.botGot()).toEqual(['one', 'two']);
});

test("a form's answers survive a retry", async () => {
  const desk = await quietDesk();
  (await desk.open()).say(withCard(form({ label: 'Name' })));
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  desk.directLine.failNext('post', { status: 400 });
  await desk.write('Ada');
  await retry(desk, (await desk.awaitDeadLetters(1))[0]);
  await expect.poll(() => desk.received().at(-1).value).toEqual({ name: 'Ada' });
});

test('a retried question takes answers again', async () => {
  const desk = await quietDesk();
  const conversation = await desk.open();
  desk.provider.failNext('account');
  conversation.say(withCard(form({ label: 'Name' })));
  await retry(desk, (await desk.awaitDeadLetters(1))[0]);
  await expect.poll(() => desk.customerGot()).toHaveLength(1);

  await desk.write('Ada');
  await expect.poll(() => desk.received().at(-1).value).toEqual({ name: 'Ada' });
});

test('a form whose later question is retried starts again, so no answer lands in the wrong field', async () => {
  const desk = await quietDesk();
  (await desk.open()).say(withCard(form({ label: 'Name' }, { label: 'Town' })));
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  desk.provider.failNext('account');
  await desk.write('Ada');
  const [letter] = await desk.awaitDeadLetters(1);
  await retry(desk, letter);
  await expect.poll(() => desk.statusOf(letter.id)).toBe('sent');
  expect(desk.customerGot()[1]).toContain('Name');

  await desk.write('Ada');
  await desk.write('Leeds');
  await expect.poll(() => desk.received().at(-1).value).toEqual({ name: 'Ada', town: 'Leeds' });
});

test('a discarded dead letter stays in the transcript, and cannot be retried', async () => {
  const desk = await quietDesk();
  await desk.open();
  desk.provider.failNext('recipient');
  const id = await desk.send({ text: 'Lost' });
  await desk.awaitDeadLetters(1);

  expect((await desk.call('DELETE', `/dead-letters/${id}`)).status).toBe(204);
  expect((await desk.get('/dead-letters')).items).toEqual([]);
  expect((await retry(desk, { id })).status).toBe(404);
  expect(await desk.get(`/messages/${id}`)).toMatchObject({ status: 'failed', reason: 'recipient' });
  expect((await desk.transcript())[1]).toMatchObject({ id, status: 'cancelled' });
});

test('all are retried in batches and in order, and those that fail again are not retried twice', async () => {
  const desk = await quietDesk();
  const texts = ['a', 'b', 'c', 'd'];
  desk.provider.fault = 'recipient';
  for (const to of [ADA, BEN]) {
    await desk.open('Hi', to);
    for (const text of texts) await desk.send({ to, text });
  }
  const letters = await desk.awaitDeadLetters(8);
  expect((await desk.pages('/dead-letters?limit=3')).flat()).toEqual(letters);

  expect(await inBatches(desk, 'POST', '/dead-letters/retry?limit=3')).toEqual([3, 3, 2]);
  await desk.awaitDeadLetters(8);
  desk.provider.fault = undefined;
  expect(await inBatches(desk, 'POST', '/dead-letters/retry?limit=4')).toEqual([4, 4]);
  await expect.poll(() => [desk.customerGot(ADA), desk.customerGot(BEN)]).toEqual([texts, texts]);
});

test('discarding all keeps to its filter, and a missing id or empty filter discards nothing', async () => {
  const desk = await quietDesk({ channelSettings: { messagesPerMinute: 1 } });
  desk.provider.fault = 'recipient';
  for (const text of ['one', 'two', 'three']) await desk.write(text);
  await desk.awaitDeadLetters(3);

  expect((await desk.request('/api/v1/dead-letters/', { method: 'DELETE' })).status).toBe(404);
  expect((await desk.call('DELETE', '/dead-letters?reason=')).fields).toEqual(['reason']);
  expect(await inBatches(desk, 'DELETE', '/dead-letters?channel=other')).toEqual([0]);
  expect(await inBatches(desk, 'DELETE', '/dead-letters?reason=flood&limit=1')).toEqual([1, 1]);
  expect((await desk.get('/dead-letters?direction=in')).items).toEqual([]);
  expect((await desk.get('/dead-letters')).items).toMatchObject([{ direction: 'out' }]);
});

test('of a channel that is gone from the settings, dead letters can be discarded and customers erased', async () => {
  const desk = await quietDesk();
  await desk.open();
  desk.provider.failNext('recipient');
  await desk.send({ text: 'Lost' });
  const [letter] = await desk.awaitDeadLetters(1);
  desk.config.channels = { renamed: desk.config.channels.care };
  await desk.restart();

  expect((await retry(desk, letter)).status).toBe(409);
  expect(await inBatches(desk, 'POST', '/dead-letters/retry?limit=5')).toEqual([0]);
  expect((await desk.call('DELETE', `/dead-letters/${letter.id}`)).status).toBe(204);
  expect((await desk.call('DELETE', `/channels/care/customers/${ADA}`)).status).toBe(204);
  await expect.poll(() => desk.received().at(-1).type).toBe('deleteUserData');
});
