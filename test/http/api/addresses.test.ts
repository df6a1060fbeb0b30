import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyStore } from '../../../src/store/copy.js';
import { ADA, BEN } from '../../support/harness.js';
import { newStore, postgresUrl, tempFolder } from '../../support/stores.js';
import { startOperatorHarness } from './support.js';

const OPT_OUTS = '/channels/care/opt-outs';
const BUSINESS = '+15555550100';
const startSms = (channelSettings) =>
  startOperatorHarness({
    provider: 'twilio',
    bot: null,
    channelSettings: { allowFirstContact: true, from: BUSINESS, ...channelSettings },
  });

/** The numbers among these that a message reaches. */
async function textedAmong(harness, numbers) {
  for (const to of numbers) await harness.send({ to, text: 'An offer' });
  await harness.drained();
  return numbers.filter((number) => harness.customerGot(number).includes('An offer'));
}
const numbers = (...endings) => endings.map((ending) => `+447700900${ending}`);

test('an imported opt-out holds however the number was written', async () => {
  const harness = await startSms({ region: 'gb' });
  const written = [
    '+44 (0)7700 900201',
    '0044 7700 900202',
    '07700 900203',
    'tel:+447700900204',
    "'+447700900205",
    '+44 7700/900206',
    '+44\u00a07700\u00a0900207',
    '\u202a+44 7700 900208\u202c',
  ];
  expect((await harness.call('PUT', OPT_OUTS, written)).body).toEqual({ added: 8 });
  expect(await textedAmong(harness, numbers(201, 202, 203, 204, 205, 206, 207, 208, 209))).toEqual(numbers(209));
  expect(await harness.get(`${OPT_OUTS}/07700900201`)).toMatchObject({ address: '+447700900201' });
  await harness.call('DELETE', `${OPT_OUTS}/${encodeURIComponent('0044 7700 900203')}`);
  expect(await textedAmong(harness, numbers(203))).toEqual(numbers(203));
});

test("an Italian landline's opt-out is not that of the mobile with the same digits after the 0", async () => {
  const harness = await startSms();
  await harness.call('PUT', OPT_OUTS, ['+39 0331 123 4567']);
  expect(await textedAmong(harness, ['+3903311234567', '+393311234567'])).toEqual(['+393311234567']);
});

test('a block holds for a gateway that writes national numbers', async () => {
  const harness = await startSms({ region: 'GB' });
  await harness.call('PUT', '/channels/care/blocked', ['07700900123']);
  await harness.write('Hello', '07700900123');
  expect((await harness.get('/conversations')).items).toEqual([]);
});

test('an import with an entry that is no address adds nothing, and names each with its cause', async () => {
  const harness = await startSms();
  const good = Array.from({ length: 600 }, (_, index) => `+447700900${100 + index}`);
  const { status, body } = await harness.call('PUT', OPT_OUTS, {
    addresses: ['Mobile Phone', ...good, '4.477E+11', '07700 900203'],
  });
  expect(status).toBe(400);
  expect(body.detail).toMatch(/^Nothing was added: 3 of 603 entries/);
  expect(body.errors).toEqual([
    { field: 'addresses[0]', detail: expect.stringMatching(/"Mobile Phone" is not a phone number/) },
    { field: 'addresses[601]', detail: expect.stringMatching(/"4.477E\+11" .*spreadsheet/) },
    { field: 'addresses[602]', detail: expect.stringMatching(/"07700 900203" has no country code.*region/) },
  ]);
  expect((await harness.get(OPT_OUTS)).items).toEqual([]);
  expect((await harness.call('PUT', `${OPT_OUTS}/07700900203`)).fields).toEqual(['address']);
});

test('short codes and named senders are answered, blocked and erased as they are', async () => {
  const harness = await startSms({ region: 'GB' });
  for (const from of ['62884', 'ACME Bank']) {
    await harness.open('Hello', from);
    await harness.send({ to: from, text: 'A reply' });
    await expect.poll(() => harness.customerGot(from)).toEqual(['A reply']);
    expect((await harness.call('DELETE', `/channels/care/customers/${encodeURIComponent(from)}`)).status).toBe(204);
    await harness.call('PUT', '/channels/care/blocked', [from]);
    await harness.write('Again', from);
  }
  expect((await harness.get('/conversations')).items).toEqual([]);
});

test('an id that looks like a number is not read as one', async () => {
  const harness = await startOperatorHarness({ provider: 'webhook', bot: null, channelSettings: { region: 'GB' } });
  const ids = ['07700900123', '447700900123', '5215555550026', '525555550026', '007'];
  for (const id of ids) await harness.open('Hello', id);
  expect(harness.directLine.conversations).toHaveLength(ids.length);
  expect((await harness.call('PUT', OPT_OUTS, ['07700900123', '5215555550026', 'user 12'])).body).toEqual({ added: 3 });
  expect(await textedAmong(harness, ids)).toEqual(['447700900123', '525555550026', '007']);
  await harness.call('DELETE', '/channels/care/customers/07700900123');
  expect((await harness.get('/conversations')).items).toHaveLength(ids.length - 1);
});

test("a first contact's number and sender are put in the provider's form, so the answer finds the conversation", async () => {
  const harness = await startSms({ region: 'GB' });
  await harness.send({
    to: '+44 7700 900123',
    from: '+1 (555) 555-0100',
    text: 'Which?',
    suggestedActions: ['Red', 'Blue'],
  });
  await harness.send({ to: '07700 900456', transport: 'whatsapp', text: 'Hello' });
  await harness.drained();
  expect(harness.provider.sent.map(({ to, from }) => [to, from]).sort()).toEqual([
    [ADA, BUSINESS],
    [`whatsapp:${BEN}`, `whatsapp:${BUSINESS}`],
  ]);
  await harness.write('2');
  await expect.poll(() => harness.botGot()).toEqual(['Blue']);
  await harness.call('DELETE', '/channels/care/customers/07700900123');
  expect((await harness.get('/conversations')).items).toMatchObject([{ customer: { phone: BEN } }]);

  for (const to of ['Ada', '4.477E+11', '+44 7700'])
    expect(await harness.post({ to, text: 'Hi' })).toMatchObject({ status: 400, fields: ['to'] });
});

test("Twilio's prefix is the transport, and an opt-out by number holds on RCS", async () => {
  const harness = await startSms();
  const thread = await harness.open({ text: 'Hello', transport: 'rcs' });
  await harness.open({ text: 'Hello', transport: 'messenger' }, '447700900456');
  expect(
    (await harness.get('/conversations')).items.map(({ transport, customer }) => [transport, customer.phone]).sort(),
  ).toEqual([
    ['messenger', undefined],
    ['rcs', ADA],
  ]);
  await harness.call('PUT', `${OPT_OUTS}/${ADA}`);
  thread.say('An offer');
  expect(await harness.awaitDeadLetters(1)).toMatchObject([{ reason: 'opted_out' }]);
});

test('a search finds a number however it is written, a name without its accents, and a Direct Line id', async () => {
  const harness = await startOperatorHarness({ provider: 'whatsapp', bot: null, channelSettings: { region: 'GB' } });
  const thread = await harness.open({ text: 'Hi', name: 'Zoë Müller', userId: 'GB.555' });
  await harness.open({ text: 'Hi', name: 'Søren Strauß' }, BEN);
  await harness.open({ text: 'Hi', name: 'Jose' }, '+5215555550026');
  for (const [search, name] of [
    ...['+44 (0)7700 900123', '(0)7700 900123', 'tel:+447700900123', 'muller', 'ZOE MU\u0308', 'gb.555', thread.id].map(
      (text) => [text, 'Zoë Müller'],
    ),
    ['soren strauss', 'Søren Strauß'],
    ['José', 'Jose'],
    ['+52 55 5555 0026', 'Jose'],
  ]) {
    const { items } = await harness.get(`/conversations?search=${encodeURIComponent(search)}`);
    expect(
      items.map(({ customer }) => customer.name),
      search,
    ).toEqual([name]);
  }
});

// Release 0.1.0 wrote this store on a Twilio channel. It imported these opt-outs, and erased those marked *:
//   +44 (0)7700 900201   0044 7700 900202   07700 900203   tel:+44 7700 900204   '+447700900205   Mobile Phone
//   +44 (0)7700 900211*  0044 7700 900212*  07700 900213*  +447700900214*        whatsapp:+5215555550026*
// It sent a first message to `+44 7700 900701`, who then wrote, and to `0044 7700 900702`, who did not.
test('a store with addresses as they were typed keeps its opt-outs, and has each customer once', async () => {
  const harness = await startSms();
  await harness.stop();
  const path = join(tempFolder(), 'relay.db');
  copyFileSync(join(import.meta.dirname, '../../fixtures/format-1-typed-addresses.db'), path);
  harness.config.store = `sqlite:${path}`;
  if (postgresUrl) await copyStore(path, (harness.config.store = await newStore()), () => {});
  harness.config.retention = '36500d';
  await harness.restart();
  expect(harness.logs.filter(({ msg }) => msg.startsWith('listed entries'))).toMatchObject([
    { list: 'opt-outs', count: 2 },
  ]);
  expect((await harness.get('/conversations')).items.map(({ customer }) => customer.id)).toEqual(numbers(701, 702));
  expect((await harness.transcript('+447700900701')).map(({ text }) => text)).toEqual(
    expect.arrayContaining(['Your parcel is late', 'When?']),
  );

  harness.config.channels.care.region = 'GB';
  await harness.restart();
  const all = [...numbers(201, 202, 203, 204, 205, 211, 212, 213, 214, 702), '+525555550026'];
  expect(await textedAmong(harness, all)).toEqual(numbers(702));
  expect((await harness.get(OPT_OUTS)).items).toHaveLength(11);
  await harness.call('DELETE', `${OPT_OUTS}/+447700900212`);
  expect(await textedAmong(harness, numbers(212))).toEqual(numbers(212));
});
