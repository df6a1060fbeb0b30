import { expect, test } from 'vitest';
import { form, menu, startChat } from '../../support/chat.js';
import { ADA, BEN } from '../../support/harness.js';

async function expectRefused(harness, text) {
  const before = (await harness.reasons()).length;
  harness.chat.say(text);
  await expect.poll(async () => (await harness.reasons()).slice(before)).toEqual(['opted_out']);
  await harness.drained();
}

test('STOP reaches the agent and blocks replies for good, and START does not send what was refused', async () => {
  const harness = await startChat({ transport: 'sms' });
  expect(await harness.tell(' Stop. ')).toMatchObject([{ text: ' Stop. ' }]);
  await expectRefused(harness, 'Are you sure?');
  expect(harness.failures()).toMatchObject([{ value: { reason: 'opted_out' } }]);

  harness.chat.forget();
  await harness.restart();
  const chat = await harness.open({ text: 'Please stop by later', transport: 'sms' });
  await expectRefused({ ...harness, chat }, 'Still barred');
  await harness.write('start');
  await harness.nextAfter(() => chat.say('Welcome back'));
  expect(harness.customerGot()).toEqual([expect.stringContaining('You have opted out'), 'Welcome back']);
});

test('an opt-out holds for one customer at one number', async () => {
  const harness = await startChat({ provider: 'twilio' });
  await harness.tell('UNSUBSCRIBE');
  (await harness.open('Hi', BEN)).say('For Ben');
  (await harness.open({ text: 'Hi', to: '+15555550111' })).say('From the other number');
  await expectRefused(harness, 'Barred');
  await expect
    .poll(() => [harness.customerGot(BEN), harness.customerGot(ADA)])
    .toEqual([['For Ben'], ['From the other number']]);
});

test('a reply that was waiting when STOP came is not sent', async () => {
  const harness = await startChat({ transport: 'sms' });
  harness.provider.fault = 'down';
  harness.chat.say('Waiting');
  await harness.read();
  await harness.write('STOP');
  await expect.poll(harness.reasons).toEqual(['opted_out']);
});

test.each(['twilio', 'vonage', 'bird', 'messagebird'])("%s's own code opts the customer out", async (provider) => {
  const harness = await startChat({ provider, transport: 'sms' });
  await harness.provider.receipt(await harness.say('One'), 'failed', 'opted_out');
  await expectRefused(harness, 'Two');
  await harness.tell('YES');
  await harness.say('Three');
  expect(harness.customerGot()).toEqual(['One', 'Three']);
});

test('a START that was delayed does not undo a later STOP', async () => {
  const harness = await startChat({ transport: 'sms' });
  await harness.tell('STOP');
  await harness.tell({ text: 'START', sentAt: Date.now() - 60_000 });
  await expectRefused(harness, 'Barred');
});

test.each(['whatsapp', 'telegram'])('on %s, "cancel" is only a word', async (transport) => {
  const harness = await startChat({ transport });
  await harness.tell('cancel');
  expect((await harness.say('Cancelled')).text).toBe('Cancelled');
});

test('HELP gets its answer, even after STOP, and reaches the agent', async () => {
  const harness = await startChat({ transport: 'sms', channelSettings: { helpReply: 'Call 0100.' } });
  await harness.tell('STOP');
  expect(await harness.tell('help')).toMatchObject([{ text: 'help' }]);
  expect(harness.customerGot()).toEqual([expect.stringContaining('You have opted out'), 'Call 0100.']);
});

test('segments are counted, and nothing that the relay adds forces UCS-2', async () => {
  const harness = await startChat({ transport: 'sms' });
  const segments = (encoding) => harness.metric('relay_sms_segments_total', { encoding });
  for (const text of ['a'.repeat(160), 'a'.repeat(307), '€'.repeat(81), `${'a'.repeat(69)}😀`]) await harness.say(text);
  await expect.poll(() => Promise.all(['GSM-7', 'UCS-2'].map(segments))).toEqual([6, 2]);

  await harness.say(menu('# Plans\n\n* Mini\n* Max\n\n> Cheap\n\n---\n\n|a|b|\n|-|-|\n|1|2|', 'Mini', 'Max'));
  await harness.say(form({ id: 'day', type: 'Input.Date' }));
  await harness.answer('soon');
  expect(await segments('UCS-2')).toBe(2);
});

test("Twilio's catch-up leaves a number alone once its webhook has been moved elsewhere", async () => {
  const harness = await startChat({ provider: 'twilio', transport: 'sms' });
  await harness.stop();
  harness.provider.webhookUrl = 'http://127.0.0.1/another-system';
  harness.provider.compose({ from: ADA, text: 'For the other system' });
  await harness.restart();

  await expect.poll(() => harness.metric('relay_calls_total', { call: 'list', outcome: 'listed' })).toBe(1);
  await harness.stop();
  expect(await harness.query("select id from messages where body like '%other system%'")).toEqual([]);
});
