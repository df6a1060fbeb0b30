import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/desk.js';
import { form, startOperatorDesk, withCard } from './support.js';

const namesIn = ({ items }) => items.map(({ customer }) => customer.name);

test('a customer is found by address, with or without its plus, and by part of a name or number', async () => {
  const desk = await startOperatorDesk({ provider: 'twilio' });
  const [ada, emile, markup] = ['Ada "100%" Example', 'Émile Жуков', '<img src=x onerror=alert(1)>'];
  await desk.open({ text: 'Hi', name: ada, transport: 'whatsapp' }, ADA);
  await desk.open({ text: 'Hi', name: emile, transport: 'whatsapp' }, BEN);
  await desk.open({ text: 'Hi', name: markup, transport: 'whatsapp' }, '+15555550100');

  for (const [query, names] of [
    ['channel=&customer=', [markup, emile, ada]],
    [`channel=care&customer=whatsapp:${ADA}`, [ada]],
    [`customer=${encodeURIComponent(`whatsapp:${ADA}`)}`, [ada]],
    [`customer=whatsapp:${ADA.slice(1)}`, [ada]],
    [`channel=other&customer=whatsapp:${ADA}`, []],
    ['channel=other', []],
    ...[
      ['EXAMPLE', [ada]],
      ['"100%"', [ada]],
      ['%', [ada]],
      ['_', []],
      ['\\', []],
      ['émile жу', [emile]],
      ['ЖУКОВ', [emile]],
      ['07700 900456', [emile]],
      ['+44 7700', [emile, ada]],
      ['<img', [markup]],
      ['transport', []],
    ].map(([search, found]) => [`search=${encodeURIComponent(search)}`, found]),
  ]) {
    expect(namesIn(await desk.get(`/conversations?${query}`)), query).toEqual(names);
  }
});

test('paging gives every conversation once, also where a search has to read far', async () => {
  const desk = await startOperatorDesk();
  await desk.query(`
    with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < 12000)
    insert into conversations (channel, business, user_id, contact, state, version, active, created_at, heard_at)
    select case when n % 4000 = 1 then 'rare' else 'care' end, 'shop', 'user' || n,
      '{"transport":"sms","address":"user' || n || '"}', '{}', 0, 0, 0, n / 7
    from numbers`);
  const ids = async (query) =>
    (await desk.pages(`/conversations?${query}`)).map((page) => page.map(({ customer }) => customer.id));

  expect(await ids('channel=rare&limit=2')).toEqual([['user8001', 'user4001'], ['user1']]);
  expect((await ids('search=user700&limit=4')).flat()).toEqual(
    [7009, 7008, 7007, 7006, 7005, 7004, 7003, 7002, 7001, 7000, 700].map((n) => `user${n}`),
  );
  expect((await ids('limit=500')).flat()).toEqual(Array.from({ length: 12_000 }, (_, n) => `user${12_000 - n}`));
});

test('a transcript shows what was said and what became of it, in either order', async () => {
  const desk = await startOperatorDesk({ provider: 'whatsapp', bot: null });
  const file = { bytes: Buffer.from('%PDF'), contentType: 'application/pdf', name: 'bill.pdf', caption: 'My bill' };
  const conversation = await desk.open({ file });
  desk.provider.failNext('down');
  conversation.say({ text: 'Pay now?', suggestedActions: { actions: [{ type: 'imBack', title: 'Yes' }] } });
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  desk.provider.failNext('recipient');
  await desk.send({ text: 'A reminder' });
  await desk.awaitDeadLetters(1);
  await desk.drained();

  const items = await desk.transcript(ADA);
  expect(items).toMatchObject([
    { direction: 'in', author: 'customer', text: 'My bill', file: { name: 'bill.pdf' }, status: 'delivered' },
    { direction: 'out', author: 'bot', text: 'Pay now?', choices: [{ label: 'Yes' }], status: 'sent', attempts: 2 },
    { author: 'operator', status: 'failed', reason: 'recipient', cause: expect.any(String) },
    { direction: 'in', author: 'relay', event: 'deliveryFailed' },
  ]);
  const path = `/conversations/${items[0].conversationId}/messages`;
  expect(await desk.pages(`${path}?limit=2`)).toEqual([items.slice(0, 2), items.slice(2)]);
  expect((await desk.pages(`${path}?limit=3&order=newest`)).flat()).toEqual(items.toReversed());
});

test("no response holds a password or the provider's payload", async () => {
  const channelSettings = { context: { conversation: { Platform: '{{raw.message.platform}}' } } };
  const desk = await startOperatorDesk({ bot: null, channelSettings });
  (await desk.open()).say(withCard(form({ label: 'Pin', style: 'password' })));
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  desk.directLine.setFault('post', { status: 400 });
  await desk.write('hunter2-secret');

  const answers = JSON.stringify([await desk.awaitDeadLetters(1), await desk.transcript()]);
  expect(answers).toContain('[hidden]');
  expect(answers).not.toMatch(/hunter2|"raw"|"progress"/);
});

test('a conversation shows its hand-over, its open question and its lists', async () => {
  const desk = await startOperatorDesk({ provider: 'whatsapp', bot: null });
  const conversation = await desk.open();
  const path = `/conversations/${await desk.conversationId()}`;
  const before = await desk.get(path);
  expect(before).toMatchObject({ open: true, directLineId: conversation.id, optedOut: false, awaitsAnswer: false });
  expect(Date.parse(before.windowClosesAt) - Date.parse(before.lastHeardAt)).toBe(86_400_000);

  conversation.say({ type: 'event', name: 'handoff.status', value: { state: 'accepted' } });
  conversation.say(withCard(form({ label: 'Name' })));
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  for (const list of ['opt-outs', 'blocked']) await desk.call('PUT', `/channels/care/${list}/${ADA}`);
  expect(await desk.get(path)).toMatchObject({
    handoff: { state: 'accepted' },
    awaitsAnswer: true,
    optedOut: true,
    blocked: true,
  });
});

test('an event reaches the bot once, with its value', async () => {
  const desk = await startOperatorDesk();
  await desk.open();
  const path = `/conversations/${await desk.conversationId()}/events`;
  const event = { name: 'paid', value: { order: 7, lines: [null, 'é'] } };
  const send = () => desk.call('POST', path, event, { headers: { 'idempotency-key': 'payment-7' } });
  const [first, second] = await Promise.all([send(), send()]);

  expect(second).toEqual(first);
  await expect.poll(() => desk.statusOf(first.body.id)).toBe('delivered');
  expect(desk.events('paid')).toMatchObject([{ type: 'event', from: { id: ADA }, ...event }]);
  expect((await desk.call('POST', path, { name: 'big', value: 'x'.repeat(21_000) })).fields).toEqual(['value']);
  expect((await desk.call('POST', '/conversations/404/events', event)).status).toBe(404);
});

test('end tells the bot once, and the next message starts a new conversation', async () => {
  const desk = await startOperatorDesk();
  const first = await desk.open();
  await desk.drained();
  const path = `/conversations/${await desk.conversationId()}`;
  await Promise.all([desk.call('POST', `${path}/end`), desk.call('POST', `${path}/end`)]);
  await expect.poll(async () => (await desk.get(path)).open).toBe(false);
  await desk.call('POST', `${path}/end`);

  expect(await desk.open('Again')).not.toBe(first);
  expect(desk.received().map(({ type }) => type)).toEqual(['message', 'endOfConversation', 'message']);
  expect((await desk.call('POST', '/conversations/404/end')).status).toBe(404);
});

test('end works while the first message still waits for Direct Line', async () => {
  const desk = await startOperatorDesk();
  desk.directLine.setFault('start', { status: 503 });
  await desk.write('Anyone there?');
  const path = `/conversations/${await desk.conversationId()}`;
  await desk.call('POST', `${path}/end`);
  await desk.call('POST', `${path}/end`);
  await desk.write('A new matter');
  desk.directLine.clearFaults();

  await expect
    .poll(() => desk.directLine.conversations.map(({ received }) => received.map(({ type, text }) => text ?? type)))
    .toEqual([['Anyone there?', 'endOfConversation'], ['A new matter']]);
});

test('end closes the conversation even if the bot cannot be told', async () => {
  const desk = await startOperatorDesk({ bot: null });
  await desk.open();
  await desk.drained();
  const path = `/conversations/${await desk.conversationId()}`;
  desk.directLine.failNext('post', { status: 400 });
  await desk.call('POST', `${path}/end`);
  await desk.awaitDeadLetters(1);
  await expect.poll(async () => (await desk.get(path)).open).toBe(false);
});
