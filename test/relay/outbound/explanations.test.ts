import { expect, test } from 'vitest';
import { startOperatorHarness } from '../../http/api/support.js';
import { deliver } from '../../support/chat.js';
import { ADA } from '../../support/harness.js';

test("the operator sees a provider's explanation of an unlisted code, and neither the log nor the bot does", async () => {
  const harness = await startOperatorHarness({ provider: 'twilio' });
  const explanation = `'From' is not a Twilio phone number or Short Code country mismatch for ${ADA}`;
  harness.provider.failNext({ status: 400, json: { code: 21659, message: explanation } });
  await harness.write('Hello');
  const [letter] = await harness.awaitDeadLetters(1);
  expect(letter).toMatchObject({ cause: 'Twilio answered 400 with code 21659', explanation });
  expect((await harness.transcript()).find(({ id }) => id === letter.id)).toMatchObject({ explanation });
  await expect.poll(() => harness.events('deliveryFailed')).toHaveLength(1);
  expect(JSON.stringify([harness.logs, harness.events('deliveryFailed')])).not.toContain('country mismatch');

  await harness.call('POST', `/dead-letters/${letter.id}/retry`);
  await harness.drained();
  expect(JSON.stringify(await harness.transcript())).not.toContain('country mismatch');
});

test("Vonage's 429 with code 1010 is tried again", async () => {
  const harness = await startOperatorHarness({ provider: 'vonage' });
  const json = { type: 'https://developer.vonage.com/api-errors/messages-olympus#1010', title: 'Rate Limit Hit' };
  harness.provider.failNext({ status: 429, json }, 3);
  await harness.write('Hello');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello']);
  expect(await harness.deadLetters()).toEqual([]);
});

test("MessageBird's delivery code 2 is one dead letter, and no alarm", async () => {
  const harness = await startOperatorHarness();
  await harness.write({ text: 'Hello', transport: 'sms' });
  await expect.poll(() => harness.provider.sent).toHaveLength(1);
  await harness.drained();
  const message = { id: harness.provider.sent[0].id, status: 'delivery_failed' };
  await deliver(harness, { type: 'message.status', message, error: { code: 2, description: 'Unknown base station' } });
  await harness.awaitDeadLetters(1);
  await expect.poll(() => harness.events('deliveryFailed')).toHaveLength(1);
  expect(await harness.get('/status')).toMatchObject({ problems: [], channels: [{ state: 'ok' }] });
  expect(harness.provider.sent).toHaveLength(1);
});

test.each([
  ['webhook', 'account', 60],
  ['whatsapp', 'account', 60],
  ['whatsapp', 'unauthorized', 10],
])('%s receipts of the kind %s cause at most %i sends', async (provider, reason, most) => {
  const timing = { firstRefusedRetry: 0.0001, longestRefusedRetry: 0.1, sweep: 10 };
  const harness = await startOperatorHarness({ provider, timing });
  harness.provider.events$.subscribe(({ message }) => message && harness.provider.receipt(message, 'failed', reason));
  await harness.write('Hello');
  await harness.awaitDeadLetters(1);
  expect(harness.provider.sent).toHaveLength(most);
});
