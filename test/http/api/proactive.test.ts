import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/desk.js';
import { form, startOperatorDesk, withCard } from './support.js';

const quietDesk = (options) => startOperatorDesk({ bot: null, ...options });
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();
const DAY = 86_400_000;

test('messages go out in order, and the bot is told of each', async () => {
  const desk = await quietDesk();
  await desk.open();
  desk.provider.failNext('down', 2);
  const texts = ['one', 'two', 'three', 'four'];
  const ids = [];
  for (const text of texts) ids.push(await desk.send({ text, when: text === 'two' ? 'idle' : 'now' }));

  await expect.poll(() => desk.customerGot()).toEqual(texts);
  await expect
    .poll(() => desk.events('proactiveMessage').map(({ value }) => value))
    .toEqual(texts.map((text, index) => ({ messageId: ids[index], text })));
});

test('the status of a long message is that of the part furthest behind', async () => {
  const desk = await quietDesk({ provider: 'twilio' });
  await desk.open();
  desk.provider.fault = 'down';
  const id = await desk.send({ text: 'A sentence of the letter. '.repeat(80) });
  expect(await desk.statusOf(id)).toBe('queued');
  desk.provider.fault = undefined;
  await expect.poll(() => desk.statusOf(id)).toBe('sent');

  const [first, second] = desk.provider.sent;
  await desk.provider.receipt(first, 'read');
  expect(await desk.statusOf(id)).toBe('sent');
  await desk.provider.receipt(second, 'delivered');
  expect(await desk.statusOf(id)).toBe('delivered');
  await desk.drained();
  expect(desk.events('proactiveMessage')).toHaveLength(1);
});

test('buttons that are refused go as text, and count as sent', async () => {
  const desk = await quietDesk({ provider: 'whatsapp' });
  await desk.open();
  desk.provider.failNext('content');
  const id = await desk.send({ text: 'Are you in?', suggestedActions: ['Yes', 'No'] });

  await expect.poll(() => desk.statusOf(id)).toBe('sent');
  expect(desk.customerGot()).toEqual([expect.stringContaining('2. No')]);
  await desk.write('2');
  await expect.poll(() => desk.botGot().at(-1)).toBe('No');
  expect(desk.events('proactiveMessage')).toMatchObject([{ value: { choices: ['Yes', 'No'] } }]);
});

test('a card is filled from its data, and its form is answered', async () => {
  const desk = await quietDesk();
  await desk.open();
  await desk.send({ card: form({ id: 'day', label: 'When, ${name}?' }), data: { name: 'Ada' } });

  await expect.poll(() => desk.customerGot()).toEqual([expect.stringContaining('When, Ada?')]);
  await desk.write('Monday');
  await expect.poll(() => desk.received().at(-1).value).toEqual({ day: 'Monday' });
});

test('a file given as a data: URL is hosted for the provider, and text is cleaned', async () => {
  const desk = await quietDesk({ provider: 'whatsapp' });
  await desk.open();
  const contentUrl = `data:application/pdf;base64,${Buffer.from('%PDF invoice').toString('base64')}`;
  await desk.send({ text: 'Your\0 invoice \ud800', attachments: [{ contentUrl, name: 'invoice.pdf' }] });

  await expect.poll(() => desk.provider.sent.at(-1)?.file).toMatchObject({ name: 'invoice.pdf' });
  expect(await (await fetch(desk.provider.sent.at(-1).file.url)).text()).toBe('%PDF invoice');
  expect(desk.customerGot()[0]).toBe('Your invoice \ufffd');
});

test('the file of a scheduled message lasts until after its time', async () => {
  const desk = await quietDesk({ provider: 'whatsapp', channelSettings: { mediaExpiry: '1h' } });
  await desk.open();
  const sendAt = inSeconds(90 * 86_400);
  await desk.send({ sendAt, attachments: [{ contentUrl: 'data:text/plain,Terms' }] });
  expect((await desk.query('select expires_at from files'))[0].expires_at).toBeGreaterThan(Date.parse(sendAt));
});

test('an Idempotency-Key makes one message, however it is repeated, and conflicts with another body', async () => {
  const desk = await quietDesk();
  await desk.open();
  const keyed = { headers: { 'idempotency-key': 'order-1' } };
  const ids = await Promise.all(Array.from({ length: 8 }, () => desk.send({ text: 'Shipped' }, keyed)));
  await desk.restart();
  ids.push((await desk.call('POST', '/messages', { text: 'Shipped', to: ADA, channel: 'care' }, keyed)).body.id);

  expect(new Set(ids).size).toBe(1);
  expect(await desk.post({ text: 'Lost' }, keyed)).toMatchObject({ status: 409, fields: ['Idempotency-Key'] });
  await desk.drained();
  expect(desk.customerGot()).toEqual(['Shipped']);
});

test('a request that was refused does not use up its key', async () => {
  const desk = await quietDesk();
  const keyed = { headers: { 'idempotency-key': 'order-2' } };
  expect((await desk.post({ text: 'Shipped' }, keyed)).status).toBe(422);
  await desk.open();
  expect((await desk.post({ text: 'Shipped' }, keyed)).status).toBe(202);
});

test('from defaults to the business address that the customer last wrote to', async () => {
  const desk = await quietDesk({ provider: 'twilio' });
  const [sales, help] = ['+447700900801', '+447700900802'];
  await desk.open({ text: 'First', to: sales });
  await desk.open({ text: 'Second', to: help });
  await desk.send({ to: ADA.slice(1), text: 'By default' });
  await desk.send({ from: sales, text: 'By choice' });

  await expect
    .poll(() => Object.fromEntries(desk.provider.sent.map(({ text, from }) => [text, from])))
    .toEqual({ 'By default': help, 'By choice': sales });
});

test('a first contact opens no conversation until the answer, which the bot gets after the proactiveMessage event', async () => {
  const desk = await quietDesk({ provider: 'whatsapp', channelSettings: { allowFirstContact: true } });
  const template = { name: 'reminder', language: 'en', parameters: ['Monday'] };
  expect(await desk.post({ template })).toMatchObject({ status: 400, fields: ['from'] });
  const id = await desk.send({ template, from: desk.provider.businessOf() });
  await expect.poll(() => desk.statusOf(id)).toBe('sent');
  expect(desk.provider.sent).toMatchObject([{ template }]);
  expect(desk.directLine.conversations).toEqual([]);

  await desk.write('Yes please');
  await expect
    .poll(() => desk.directLine.conversations[0]?.received)
    .toMatchObject([{ name: 'proactiveMessage', value: { messageId: id, template } }, { text: 'Yes please' }]);
  expect((await desk.get('/conversations')).items).toHaveLength(1);
});

test("a first contact takes its business address from the channel's settings", async () => {
  const from = '+447700900800';
  const desk = await quietDesk({ provider: 'twilio', channelSettings: { allowFirstContact: true, from } });
  await desk.send({ to: BEN, text: 'Your parcel is here' });
  await expect.poll(() => desk.provider.sent).toMatchObject([{ to: BEN, from, transport: 'sms' }]);
});

test('the send rate holds', async () => {
  const desk = await quietDesk({ channelSettings: { sendRate: 10 } });
  await Promise.all([desk.open('Hi', ADA), desk.open('Hi', BEN)]);
  const startedAt = Date.now();
  await Promise.all([ADA, BEN, ADA, BEN, ADA, BEN].map((to) => desk.send({ to, text: 'News' })));

  await expect.poll(() => desk.provider.sent).toHaveLength(6);
  expect(Date.now() - startedAt).toBeGreaterThanOrEqual(490);
});

test('a customer who has said STOP gets nothing, and the status says why', async () => {
  const desk = await quietDesk({ provider: 'twilio' });
  await desk.open('STOP');
  const id = await desk.send({ text: 'An offer' });

  await expect.poll(() => desk.get(`/messages/${id}`)).toMatchObject({ status: 'failed', reason: 'opted_out' });
  expect(desk.customerGot()).toEqual([]);
});

test('a closed window holds text until the customer writes, and lets a template through', async () => {
  const reopenTemplate = { name: 'reopen', language: 'en' };
  const desk = await quietDesk({ provider: 'whatsapp', channelSettings: { reopenTemplate } });
  await desk.open({ text: 'Long ago', sentAt: Date.now() - 2 * DAY });
  const id = await desk.send({ text: 'Your refund is paid' });
  await desk.send({ template: { name: 'offer', language: 'en' } });

  await expect.poll(() => desk.provider.sent.map(({ template }) => template?.name)).toEqual(['reopen', 'offer']);
  expect(await desk.get(`/messages/${id}`)).toMatchObject({ status: 'queued', reason: 'window_closed' });
  await desk.write('Yes?');
  await expect.poll(() => desk.customerGot().at(-1)).toBe('Your refund is paid');
});

test('when: idle waits for a form to be finished, and holds nothing else back', async () => {
  const desk = await quietDesk();
  (await desk.open()).say(withCard(form({ label: 'Name' }, { label: 'Town' })));
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  const id = await desk.send({ text: 'When idle', when: 'idle' });
  await desk.send({ text: 'At once' });
  await desk.write('Ada');
  await expect.poll(() => desk.customerGot()).toHaveLength(3);
  expect(await desk.get(`/messages/${id}`)).toMatchObject({ status: 'queued', reason: 'not_idle' });

  await desk.write('Leeds');
  await expect.poll(() => desk.customerGot().slice(3)).toEqual(['When idle']);
});

test('of two menus that wait for idleness, the second waits for the answer to the first', async () => {
  const desk = await quietDesk();
  await desk.open();
  desk.provider.fault = 'down';
  await desk.send({ text: 'Colour?', suggestedActions: ['Red', 'Blue'], when: 'idle' });
  const second = await desk.send({ text: 'Size?', suggestedActions: ['Small', 'Large'], when: 'idle' });
  desk.provider.fault = undefined;
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  expect((await desk.get(`/messages/${second}`)).reason).toBe('not_idle');

  await desk.write('2');
  await expect.poll(() => desk.customerGot()).toHaveLength(2);
  await desk.write('1');
  await expect.poll(() => desk.botGot()).toEqual(['Hello', 'Blue', 'Small']);
});

test('sendAt waits for its time, across a restart, and blocks nothing', async () => {
  const desk = await quietDesk();
  await desk.open();
  const tomorrow = await desk.send({ text: 'Tomorrow', sendAt: inSeconds(86_400) });
  await desk.send({ text: 'Overdue', sendAt: inSeconds(-60) });
  const sendAt = inSeconds(1);
  await desk.send({ text: 'Soon', sendAt });
  await desk.restart();

  await expect.poll(() => desk.customerGot()).toEqual(['Overdue', 'Soon']);
  expect(Date.now()).toBeGreaterThanOrEqual(Date.parse(sendAt));
  expect(await desk.statusOf(tomorrow)).toBe('queued');
});

test('a scheduled menu still takes its answer when the conversation has ended meanwhile', async () => {
  const desk = await quietDesk();
  await desk.open();
  const id = await desk.conversationId();
  await desk.send({ text: 'How did we do?', suggestedActions: ['Well', 'Badly'], sendAt: inSeconds(86_400) });
  await desk.call('POST', `/conversations/${id}/end`);
  await expect.poll(async () => (await desk.get(`/conversations/${id}`)).open).toBe(false);
  await desk.query("update messages set due_at = 0 where status = 'scheduled'");

  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  await desk.write('1');
  await expect.poll(() => desk.botGot().at(-1)).toBe('Well');
});
