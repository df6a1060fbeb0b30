import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/desk.js';
import { form, menu, openDesk } from '../../support/replies.js';

async function expectRefused(desk, text) {
  const before = (await desk.reasons()).length;
  desk.chat.say(text);
  await expect.poll(async () => (await desk.reasons()).slice(before)).toEqual(['opted_out']);
  await desk.drained();
}

test('STOP reaches the agent and blocks replies for good, and START does not send what was refused', async () => {
  const desk = await openDesk({ transport: 'sms' });
  expect(await desk.tell(' Stop. ')).toMatchObject([{ text: ' Stop. ' }]);
  await expectRefused(desk, 'Are you sure?');
  expect(desk.failures()).toMatchObject([{ value: { reason: 'opted_out' } }]);

  desk.chat.forget();
  await desk.restart();
  const chat = await desk.open({ text: 'Please stop by later', transport: 'sms' });
  await expectRefused({ ...desk, chat }, 'Still barred');
  await desk.write('start');
  await desk.nextAfter(() => chat.say('Welcome back'));
  expect(desk.customerGot()).toEqual(['Welcome back']);
});

test('an opt-out holds for one customer at one number', async () => {
  const desk = await openDesk({ provider: 'twilio' });
  await desk.tell('UNSUBSCRIBE');
  (await desk.open('Hi', BEN)).say('For Ben');
  (await desk.open({ text: 'Hi', to: '+15555550111' })).say('From the other number');
  await expectRefused(desk, 'Barred');
  await expect
    .poll(() => [desk.customerGot(BEN), desk.customerGot(ADA)])
    .toEqual([['For Ben'], ['From the other number']]);
});

test('a reply that was waiting when STOP came is not sent', async () => {
  const desk = await openDesk({ transport: 'sms' });
  desk.provider.fault = 'down';
  desk.chat.say('Waiting');
  await desk.read();
  await desk.write('STOP');
  await expect.poll(desk.reasons).toEqual(['opted_out']);
});

test.each(['twilio', 'vonage', 'bird', 'messagebird'])("%s's own code opts the customer out", async (provider) => {
  const desk = await openDesk({ provider, transport: 'sms' });
  await desk.provider.receipt(await desk.say('One'), 'failed', 'opted_out');
  await expectRefused(desk, 'Two');
  await desk.tell('YES');
  await desk.say('Three');
  expect(desk.customerGot()).toEqual(['One', 'Three']);
});

test('a START that was delayed does not undo a later STOP', async () => {
  const desk = await openDesk({ transport: 'sms' });
  await desk.tell('STOP');
  await desk.tell({ text: 'START', sentAt: Date.now() - 60_000 });
  await expectRefused(desk, 'Barred');
});

test.each(['whatsapp', 'telegram'])('on %s, "cancel" is only a word', async (transport) => {
  const desk = await openDesk({ transport });
  await desk.tell('cancel');
  expect((await desk.say('Cancelled')).text).toBe('Cancelled');
});

test('HELP gets its answer, even after STOP, and reaches the agent', async () => {
  const desk = await openDesk({ transport: 'sms', channelSettings: { helpReply: 'Call 0100.' } });
  await desk.tell('STOP');
  expect(await desk.tell('help')).toMatchObject([{ text: 'help' }]);
  expect(desk.customerGot()).toEqual(['Call 0100.']);
});

test('segments are counted, and nothing that the relay adds forces UCS-2', async () => {
  const desk = await openDesk({ transport: 'sms' });
  const segments = (encoding) => desk.metric('relay_sms_segments_total', { encoding });
  for (const text of ['a'.repeat(160), 'a'.repeat(307), '€'.repeat(81), `${'a'.repeat(69)}😀`]) await desk.say(text);
  await expect.poll(() => Promise.all(['GSM-7', 'UCS-2'].map(segments))).toEqual([6, 2]);

  await desk.say(menu('# Plans\n\n* Mini\n* Max\n\n> Cheap\n\n---\n\n|a|b|\n|-|-|\n|1|2|', 'Mini', 'Max'));
  await desk.say(form({ id: 'day', type: 'Input.Date' }));
  await desk.answer('soon');
  expect(await segments('UCS-2')).toBe(2);
});

test("Twilio's catch-up leaves a number alone once its webhook has been moved elsewhere", async () => {
  const desk = await openDesk({ provider: 'twilio', transport: 'sms' });
  await desk.stop();
  desk.provider.webhookUrl = 'http://127.0.0.1/another-system';
  desk.provider.compose({ from: ADA, text: 'For the other system' });
  await desk.restart();

  await expect.poll(() => desk.metric('relay_calls_total', { call: 'list', outcome: 'listed' })).toBe(1);
  await desk.stop();
  expect(await desk.query("select id from messages where body like '%other system%'")).toEqual([]);
});
