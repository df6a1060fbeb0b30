import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/harness.js';
import { form, startOperatorHarness, withCard } from './support.js';

const quietHarness = (options) => startOperatorHarness({ bot: null, ...options });
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();
const DAY = 86_400_000;

test('messages go out in order, and the bot is told of each', async () => {
  const harness = await quietHarness();
  await harness.open();
  harness.provider.failNext('down', 2);
  const texts = ['one', 'two', 'three', 'four'];
  const ids = [];
  for (const text of texts) ids.push(await harness.send({ text, when: text === 'two' ? 'idle' : 'now' }));

  await expect.poll(() => harness.customerGot()).toEqual(texts);
  await expect
    .poll(() => harness.events('proactiveMessage').map(({ value }) => value))
    .toEqual(texts.map((text, index) => ({ messageId: ids[index], text })));
});

test('the status of a long message is that of the part furthest behind', async () => {
  const harness = await quietHarness({ provider: 'twilio' });
  await harness.open();
  harness.provider.fault = 'down';
  const id = await harness.send({ text: 'A sentence of the letter. '.repeat(80) });
  expect(await harness.statusOf(id)).toBe('queued');
  harness.provider.fault = undefined;
  await expect.poll(() => harness.statusOf(id)).toBe('sent');

  const [first, second] = harness.provider.sent;
  await harness.provider.receipt(first, 'read');
  expect(await harness.statusOf(id)).toBe('sent');
  await harness.provider.receipt(second, 'delivered');
  expect(await harness.statusOf(id)).toBe('delivered');
  await harness.drained();
  expect(harness.events('proactiveMessage')).toHaveLength(1);
});

test('buttons that are refused go as text, and count as sent', async () => {
  const harness = await quietHarness({ provider: 'whatsapp' });
  await harness.open();
  harness.provider.failNext('content');
  const id = await harness.send({ text: 'Are you in?', suggestedActions: ['Yes', 'No'] });

  await expect.poll(() => harness.statusOf(id)).toBe('sent');
  expect(harness.customerGot()).toEqual([expect.stringContaining('2. No')]);
  await harness.write('2');
  await expect.poll(() => harness.botGot().at(-1)).toBe('No');
  expect(harness.events('proactiveMessage')).toMatchObject([{ value: { choices: ['Yes', 'No'] } }]);
});

test('a card is filled from its data, and its form is answered', async () => {
  const harness = await quietHarness();
  await harness.open();
  await harness.send({ card: form({ id: 'day', label: 'When, ${name}?' }), data: { name: 'Ada' } });

  await expect.poll(() => harness.customerGot()).toEqual([expect.stringContaining('When, Ada?')]);
  await harness.write('Monday');
  await expect.poll(() => harness.received().at(-1).value).toEqual({ day: 'Monday' });
});

test('a file given as a data: URL is hosted for the provider, and text is cleaned', async () => {
  const harness = await quietHarness({ provider: 'whatsapp' });
  await harness.open();
  const contentUrl = `data:application/pdf;base64,${Buffer.from('%PDF invoice').toString('base64')}`;
  await harness.send({ text: 'Your\0 invoice \ud800', attachments: [{ contentUrl, name: 'invoice.pdf' }] });

  await expect.poll(() => harness.provider.sent.at(-1)?.file).toMatchObject({ name: 'invoice.pdf' });
  expect(await (await fetch(harness.provider.sent.at(-1).file.url)).text()).toBe('%PDF invoice');
  expect(harness.customerGot()[0]).toBe('Your invoice \ufffd');
});

test('the file of a scheduled message lasts until after its time', async () => {
  const harness = await quietHarness({ provider: 'whatsapp', channelSettings: { mediaExpiry: '1h' } });
  await harness.open();
  const sendAt = inSeconds(90 * 86_400);
  await harness.send({ sendAt, attachments: [{ contentUrl: 'data:text/plain,Terms' }] });
  expect((await harness.query('select expires_at from files'))[0].expires_at).toBeGreaterThan(Date.parse(sendAt));
});

test('an Idempotency-Key makes one message, however it is repeated, and conflicts with another body', async () => {
  const harness = await quietHarness();
  await harness.open();
  const keyed = { headers: { 'idempotency-key': 'order-1' } };
  const ids = await Promise.all(Array.from({ length: 8 }, () => harness.send({ text: 'Shipped' }, keyed)));
  await harness.restart();
  ids.push((await harness.call('POST', '/messages', { text: 'Shipped', to: ADA, channel: 'care' }, keyed)).body.id);

  expect(new Set(ids).size).toBe(1);
  expect(await harness.post({ text: 'Lost' }, keyed)).toMatchObject({ status: 409, fields: ['Idempotency-Key'] });
  await harness.drained();
  expect(harness.customerGot()).toEqual(['Shipped']);
});

test('a request that was refused does not use up its key', async () => {
  const harness = await quietHarness();
  const keyed = { headers: { 'idempotency-key': 'order-2' } };
  expect((await harness.post({ text: 'Shipped' }, keyed)).status).toBe(422);
  await harness.open();
  expect((await harness.post({ text: 'Shipped' }, keyed)).status).toBe(202);
});

test('from defaults to the business address that the customer last wrote to', async () => {
  const harness = await quietHarness({ provider: 'twilio' });
  const [sales, help] = ['+447700900801', '+447700900802'];
  await harness.open({ text: 'First', to: sales });
  await harness.open({ text: 'Second', to: help });
  await harness.send({ to: ADA.slice(1), text: 'By default' });
  await harness.send({ from: sales, text: 'By choice' });

  await expect
    .poll(() => Object.fromEntries(harness.provider.sent.map(({ text, from }) => [text, from])))
    .toEqual({ 'By default': help, 'By choice': sales });
});

test('a first contact opens no conversation until the answer, which the bot gets after the proactiveMessage event', async () => {
  const harness = await quietHarness({ provider: 'whatsapp', channelSettings: { allowFirstContact: true } });
  const template = { name: 'reminder', language: 'en', parameters: ['Monday'] };
  expect(await harness.post({ template })).toMatchObject({ status: 400, fields: ['from'] });
  const id = await harness.send({ template, from: harness.provider.businessOf() });
  await expect.poll(() => harness.statusOf(id)).toBe('sent');
  expect(harness.provider.sent).toMatchObject([{ template }]);
  expect(harness.directLine.conversations).toEqual([]);

  await harness.write('Yes please');
  await expect
    .poll(() => harness.directLine.conversations[0]?.received)
    .toMatchObject([{ name: 'proactiveMessage', value: { messageId: id, template } }, { text: 'Yes please' }]);
  expect((await harness.get('/conversations')).items).toHaveLength(1);
});

test("a first contact takes its business address from the channel's settings", async () => {
  const from = '+447700900800';
  const harness = await quietHarness({ provider: 'twilio', channelSettings: { allowFirstContact: true, from } });
  await harness.send({ to: BEN, text: 'Your parcel is here' });
  await expect.poll(() => harness.provider.sent).toMatchObject([{ to: BEN, from, transport: 'sms' }]);
});

test('the send rate holds', async () => {
  const harness = await quietHarness({ channelSettings: { sendRate: 10 } });
  await Promise.all([harness.open('Hi', ADA), harness.open('Hi', BEN)]);
  const startedAt = Date.now();
  await Promise.all([ADA, BEN, ADA, BEN, ADA, BEN].map((to) => harness.send({ to, text: 'News' })));

  await expect.poll(() => harness.provider.sent).toHaveLength(6);
  expect(Date.now() - startedAt).toBeGreaterThanOrEqual(490);
});

test('a customer who has said STOP gets nothing, and the status says why', async () => {
  const harness = await quietHarness({ provider: 'twilio' });
  await harness.open('STOP');
  const id = await harness.send({ text: 'An offer' });

  await expect.poll(() => harness.get(`/messages/${id}`)).toMatchObject({ status: 'failed', reason: 'opted_out' });
  expect(harness.customerGot()).toEqual([]);
});

test('a closed window holds text until the customer writes, and lets a template through', async () => {
  const reopenTemplate = { name: 'reopen', language: 'en' };
  const harness = await quietHarness({ provider: 'whatsapp', channelSettings: { reopenTemplate } });
  await harness.open({ text: 'Long ago', sentAt: Date.now() - 2 * DAY });
  const id = await harness.send({ text: 'Your refund is paid' });
  await harness.send({ template: { name: 'offer', language: 'en' } });

  await expect.poll(() => harness.provider.sent.map(({ template }) => template?.name)).toEqual(['reopen', 'offer']);
  expect(await harness.get(`/messages/${id}`)).toMatchObject({ status: 'queued', reason: 'window_closed' });
  await harness.write('Yes?');
  await expect.poll(() => harness.customerGot().at(-1)).toBe('Your refund is paid');
});

test('when: idle waits for a form to be finished, and holds nothing else back', async () => {
  const harness = await quietHarness();
  (await harness.open()).say(withCard(form({ label: 'Name' }, { label: 'Town' })));
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  const id = await harness.send({ text: 'When idle', when: 'idle' });
  await harness.send({ text: 'At once' });
  await harness.write('Ada');
  await expect.poll(() => harness.customerGot()).toHaveLength(3);
  expect(await harness.get(`/messages/${id}`)).toMatchObject({ status: 'queued', reason: 'not_idle' });

  await harness.write('Leeds');
  await expect.poll(() => harness.customerGot().slice(3)).toEqual(['When idle']);
});

test('of two menus that wait for idleness, the second waits for the answer to the first', async () => {
  const harness = await quietHarness();
  await harness.open();
  harness.provider.fault = 'down';
  await harness.send({ text: 'Colour?', suggestedActions: ['Red', 'Blue'], when: 'idle' });
  const second = await harness.send({ text: 'Size?', suggestedActions: ['Small', 'Large'], when: 'idle' });
  harness.provider.fault = undefined;
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  expect((await harness.get(`/messages/${second}`)).reason).toBe('not_idle');

  await harness.write('2');
  await expect.poll(() => harness.customerGot()).toHaveLength(2);
  await harness.write('1');
  await expect.poll(() => harness.botGot()).toEqual(['Hello', 'Blue', 'Small']);
});

test('sendAt waits for its time, across a restart, and blocks nothing', async () => {
  const harness = await quietHarness();
  await harness.open();
  const tomorrow = await harness.send({ text: 'Tomorrow', sendAt: inSeconds(86_400) });
  await harness.send({ text: 'Overdue', sendAt: inSeconds(-60) });
  const sendAt = inSeconds(1);
  await harness.send({ text: 'Soon', sendAt });
  await harness.restart();

  await expect.poll(() => harness.customerGot()).toEqual(['Overdue', 'Soon']);
  expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(sendAt));
  expect(await harness.statusOf(tomorrow)).toBe('queued');
});

test('a scheduled menu still takes its answer when the conversation has ended meanwhile', async () => {
  const harness = await quietHarness();
  await harness.open();
  const id = await harness.conversationId();
  await harness.send({ text: 'How did we do?', suggestedActions: ['Well', 'Badly'], sendAt: inSeconds(86_400) });
  await harness.call('POST', `/conversations/${id}/end`);
  await expect.poll(async () => (await harness.get(`/conversations/${id}`)).open).toBe(false);
  await harness.query("update messages set due_at = 0 where status = 'scheduled'");

  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  await harness.write('1');
  await expect.poll(() => harness.botGot().at(-1)).toBe('Well');
});
