import { expect, test } from 'vitest';
import { ADA, BEN } from '../../support/harness.js';
import { form, startOperatorHarness, withCard } from './support.js';

const namesIn = ({ items }) => items.map(({ customer }) => customer.name);

test('a customer is found by address, with or without its plus, and by part of a name or number', async () => {
  const harness = await startOperatorHarness({ provider: 'twilio' });
  const [ada, emile, markup] = ['Ada "100%" Example', 'Émile Жуков', '<img src=x onerror=alert(1)>'];
  await harness.open({ text: 'Hi', name: ada, transport: 'whatsapp' }, ADA);
  await harness.open({ text: 'Hi', name: emile, transport: 'whatsapp' }, BEN);
  await harness.open({ text: 'Hi', name: markup, transport: 'whatsapp' }, '+15555550100');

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
    expect(namesIn(await harness.get(`/conversations?${query}`)), query).toEqual(names);
  }
});

test('paging gives every conversation once, also where a search has to read far', async () => {
  const harness = await startOperatorHarness();
  await harness.query(`
    with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < 12000)
    insert into conversations (channel, business, user_id, contact, state, version, active, created_at, heard_at)
    select case when n % 4000 = 1 then 'rare' else 'care' end, 'shop', 'user' || n,
      '{"transport":"sms","address":"user' || n || '"}', '{}', 0, 0, 0, n / 7
    from numbers`);
  const ids = async (query) =>
    (await harness.pages(`/conversations?${query}`)).map((page) => page.map(({ customer }) => customer.id));

  expect(await ids('channel=rare&limit=2')).toEqual([['user8001', 'user4001'], ['user1']]);
  expect((await ids('search=user700&limit=4')).flat()).toEqual(
    [7009, 7008, 7007, 7006, 7005, 7004, 7003, 7002, 7001, 7000, 700].map((n) => `user${n}`),
  );
  expect((await ids('limit=500')).flat()).toEqual(Array.from({ length: 12_000 }, (_, n) => `user${12_000 - n}`));
});

test('a transcript shows what was said and what became of it, in either order', async () => {
  const harness = await startOperatorHarness({ provider: 'whatsapp', bot: null });
  const file = { bytes: Buffer.from('%PDF'), contentType: 'application/pdf', name: 'bill.pdf', caption: 'My bill' };
  const conversation = await harness.open({ file });
  harness.provider.failNext('down');
  conversation.say({ text: 'Pay now?', suggestedActions: { actions: [{ type: 'imBack', title: 'Yes' }] } });
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  harness.provider.failNext('recipient');
  await harness.send({ text: 'A reminder' });
  await harness.awaitDeadLetters(1);
  await harness.drained();

  const items = await harness.transcript(ADA);
  expect(items).toMatchObject([
    { direction: 'in', author: 'customer', text: 'My bill', file: { name: 'bill.pdf' }, status: 'delivered' },
    { direction: 'out', author: 'bot', text: 'Pay now?', choices: [{ label: 'Yes' }], status: 'sent', attempts: 2 },
    { author: 'operator', status: 'failed', reason: 'recipient', cause: expect.any(String) },
    { direction: 'in', author: 'relay', event: 'deliveryFailed' },
  ]);
  const path = `/conversations/${items[0].conversationId}/messages`;
  expect(await harness.pages(`${path}?limit=2`)).toEqual([items.slice(0, 2), items.slice(2)]);
  expect((await harness.pages(`${path}?limit=3&order=newest`)).flat()).toEqual(items.toReversed());
});

test("no response holds a password or the provider's payload", async () => {
  const channelSettings = { context: { conversation: { Platform: '{{raw.message.platform}}' } } };
  const harness = await startOperatorHarness({ bot: null, channelSettings });
  (await harness.open()).say(withCard(form({ label: 'Pin', style: 'password' })));
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  harness.directLine.setFault('post', { status: 400 });
  await harness.write('hunter2-secret');

  const answers = JSON.stringify([await harness.awaitDeadLetters(1), await harness.transcript()]);
  expect(answers).toContain('[hidden]');
  expect(answers).not.toMatch(/hunter2|"raw"|"progress"/);
});

test('a conversation shows its hand-over, its open question and its lists', async () => {
  const harness = await startOperatorHarness({ provider: 'whatsapp', bot: null });
  const conversation = await harness.open();
  const path = `/conversations/${await harness.conversationId()}`;
  const before = await harness.get(path);
  expect(before).toMatchObject({ open: true, directLineId: conversation.id, optedOut: false, awaitsAnswer: false });
  expect(Date.parse(before.windowClosesAt) - Date.parse(before.lastHeardAt)).toBe(86_400_000);

  conversation.say({ type: 'event', name: 'handoff.status', value: { state: 'accepted' } });
  conversation.say(withCard(form({ label: 'Name' })));
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  for (const list of ['opt-outs', 'blocked']) await harness.call('PUT', `/channels/care/${list}/${ADA}`);
  expect(await harness.get(path)).toMatchObject({
    handoff: { state: 'accepted' },
    awaitsAnswer: true,
    optedOut: true,
    blocked: true,
  });
});

test('an event reaches the bot once, with its value', async () => {
  const harness = await startOperatorHarness();
  await harness.open();
  const path = `/conversations/${await harness.conversationId()}/events`;
  const event = { name: 'paid', value: { order: 7, lines: [null, 'é'] } };
  const send = () => harness.call('POST', path, event, { headers: { 'idempotency-key': 'payment-7' } });
  const [first, second] = await Promise.all([send(), send()]);

  expect(second).toEqual(first);
  await expect.poll(() => harness.statusOf(first.body.id)).toBe('delivered');
  expect(harness.events('paid')).toMatchObject([{ type: 'event', from: { id: ADA }, ...event }]);
  expect((await harness.call('POST', path, { name: 'big', value: 'x'.repeat(21_000) })).fields).toEqual(['value']);
  expect((await harness.call('POST', '/conversations/404/events', event)).status).toBe(404);
});

test('end tells the bot once, and the next message starts a new conversation', async () => {
  const harness = await startOperatorHarness();
  const first = await harness.open();
  await harness.drained();
  const path = `/conversations/${await harness.conversationId()}`;
  await Promise.all([harness.call('POST', `${path}/end`), harness.call('POST', `${path}/end`)]);
  await expect.poll(async () => (await harness.get(path)).open).toBe(false);
  await harness.call('POST', `${path}/end`);

  expect(await harness.open('Again')).not.toBe(first);
  expect(harness.received().map(({ type }) => type)).toEqual(['message', 'endOfConversation', 'message']);
  expect((await harness.call('POST', '/conversations/404/end')).status).toBe(404);
});

test('end works while the first message still waits for Direct Line', async () => {
  const harness = await startOperatorHarness();
  harness.directLine.setFault('start', { status: 503 });
  await harness.write('Anyone there?');
  const path = `/conversations/${await harness.conversationId()}`;
  await harness.call('POST', `${path}/end`);
  await harness.call('POST', `${path}/end`);
  await harness.write('A new matter');
  harness.directLine.clearFaults();

  await expect
    .poll(() => harness.directLine.conversations.map(({ received }) => received.map(({ type, text }) => text ?? type)))
    .toEqual([['Anyone there?', 'endOfConversation'], ['A new matter']]);
});

test('end closes the conversation even if the bot cannot be told', async () => {
  const harness = await startOperatorHarness({ bot: null });
  await harness.open();
  await harness.drained();
  const path = `/conversations/${await harness.conversationId()}`;
  harness.directLine.failNext('post', { status: 400 });
  await harness.call('POST', `${path}/end`);
  await harness.awaitDeadLetters(1);
  await expect.poll(async () => (await harness.get(path)).open).toBe(false);
});
