import { expect, test } from 'vitest';
import { stepClock } from '../../support/clock.js';
import { startOperatorHarness } from './support.js';

const withdraw = async (harness, id) => (await harness.call('DELETE', `/messages/${id}`)).status;

test('every part of a scheduled question is withdrawn, and it takes no answer', async () => {
  const harness = await startOperatorHarness({ bot: null });
  await harness.open();
  const sendAt = new Date(Date.now() + 60_000).toISOString();
  const id = await harness.send({ text: 'A long question. '.repeat(400), suggestedActions: ['Yes', 'No'], sendAt });
  const kept = await harness.send({ text: 'Kept', sendAt });
  expect([await withdraw(harness, id), await withdraw(harness, id)]).toEqual([204, 204]);

  stepClock(61_000);
  await expect.poll(() => harness.statusOf(kept)).toBe('sent');
  await harness.write('1');
  await harness.drained();
  expect([harness.customerGot(), harness.botGot()]).toEqual([['Kept'], ['Hello', '1']]);
  expect([await withdraw(harness, kept), await withdraw(harness, 'nothing')]).toEqual([409, 404]);
});

test("a bot's reply that keeps failing is withdrawn by its id in the transcript, and the next one goes", async () => {
  const harness = await startOperatorHarness();
  harness.provider.fault = ({ text }) => (text.includes('one') ? 'down' : undefined);
  await harness.write('one');
  await harness.write('two');
  await expect.poll(harness.transcript).toHaveLength(4);
  const transcript = await harness.transcript();
  const idOf = (text) => transcript.find((message) => message.text === text).id;
  expect(await withdraw(harness, idOf('one'))).toBe(404);
  await expect.poll(() => withdraw(harness, idOf('You said: one'))).toBe(204);
  await expect.poll(() => harness.customerGot()).toEqual(['You said: two']);
});
