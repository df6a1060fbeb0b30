import { describe, expect, test } from 'vitest';
import { ADA } from '../../support/desk.js';
import { card, deliver, form, menu, openDesk } from '../../support/replies.js';

const booking = form({ id: 'name' }, { id: 'seats', type: 'Input.Number', min: 1 }, { id: 'note' });
const picked = (label) => [{ value: { picked: label } }];

/** The bot changes an activity that it has sent. */
function revise(chat, { id }, change) {
  chat.publish({ ...chat.stamp(change, chat.botAccount), id }, 'out');
}

describe('a menu', () => {
  test('is answered by number or label, and a number in a sentence is only text', async () => {
    const desk = await openDesk({ transport: 'sms' });
    const gates = menu('Which gate?', 'Gate 3', 'Gate 1', 'Gate 7');
    for (const answer of ['gate 1', '2.']) {
      expect((await desk.say(gates)).text).toContain('1. Gate 3\n2. Gate 1\n3. Gate 7');
      expect(await desk.tell(answer)).toMatchObject(picked('Gate 1'));
    }
    await desk.say(gates);
    expect(await desk.tell('I have 3 bags')).toMatchObject([{ text: 'I have 3 bags' }]);
  });

  test("gives an old button's value after a restart, and leaves the new question open", async () => {
    const desk = await openDesk({ provider: 'whatsapp' });
    const old = await desk.say(menu('Size?', 'Small', 'Large'));
    await desk.say(form({ id: 'name' }));
    await desk.restart();
    expect(await desk.tell({ tap: old.choices[1] })).toMatchObject(picked('Large'));
    expect(await desk.tell('Ada')).toMatchObject([{ value: { name: 'Ada' } }]);
  });

  test("takes Bird's tap by its label, and an old button's by the message that it quotes", async () => {
    const desk = await openDesk({ provider: 'bird' });
    const old = await desk.say(menu('Size?', 'Small', 'Large'));
    expect(await desk.tell({ tap: old.choices[0] })).toMatchObject(picked('Small'));

    await desk.say(form({ id: 'name' }));
    const body = JSON.parse(desk.provider.compose({ from: ADA, tap: old.choices[1] }).body);
    await deliver(desk, { ...body, payload: { ...body.payload, replyTo: { id: old.id } } });
    await desk.tell('Ada');
    expect(desk.chat.received.slice(2)).toMatchObject([...picked('Large'), { value: { name: 'Ada' } }]);
  });

  test('takes no message that came before its send began', async () => {
    const desk = await openDesk({ transport: 'sms' });
    desk.directLine.setFault('post', { status: 503 });
    await desk.write('In front');
    await desk.write('2');
    desk.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(desk.sent).toHaveLength(1);
    desk.directLine.clearFaults();
    await desk.tell('1');
    expect(desk.chat.received.slice(1)).toMatchObject([{ text: 'In front' }, { text: '2' }, ...picked('Small')]);
  });

  test('takes no message while its send waits for a retry', async () => {
    const desk = await openDesk({
      transport: 'sms',
      timing: { firstRefusedRetry: 60_000, longestRefusedRetry: 60_000 },
    });
    desk.provider.failNext('unauthorized');
    desk.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(() => desk.query("select id from messages where reason = 'credentials'")).toHaveLength(1);
    await desk.write('Anyone there?');
    await expect.poll(() => desk.botGot(undefined, 'sms')).toContain('Anyone there?');
    await desk.nextAfter(desk.restart);
    expect(await desk.tell('2')).toMatchObject(picked('Large'));
  });

  test('closes if it cannot be sent', async () => {
    const desk = await openDesk({ transport: 'sms' });
    desk.provider.failNext('recipient');
    desk.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(desk.failures).toHaveLength(1);
    expect(await desk.tell('1')).toMatchObject([{ text: '1' }]);
  });

  test('whose buttons are refused goes as numbered text, in its place', async () => {
    const desk = await openDesk({ provider: 'whatsapp' });
    desk.provider.failNext('content');
    desk.chat.say(menu('Size?', 'Small', 'Large'));
    desk.chat.say('Take your time');
    await expect.poll(() => desk.customerGot()).toEqual([expect.stringContaining('2. Large'), 'Take your time']);
    expect(await desk.tell('2')).toMatchObject(picked('Large'));
    expect(desk.failures()).toEqual([]);
  });
});

describe('a form', () => {
  test('survives a restart half way, and explains a wrong answer', async () => {
    const desk = await openDesk({ transport: 'sms' });
    expect((await desk.say(booking)).text).toContain('(1/3) Your name');
    await desk.answer('Ada');
    await desk.restart();
    expect((await desk.answer('many')).text).toContain('That is not a number.');
    await desk.answer('2');
    expect(await desk.tell('skip')).toMatchObject([{ value: { form: 'booking', name: 'Ada', seats: '2' } }]);
    expect(desk.chat.received).toHaveLength(2);
  });

  test('takes answers that are typed ahead, in order', async () => {
    const desk = await openDesk({ transport: 'sms' });
    await desk.say(booking);
    for (const text of ['Ada', '2', 'Aisle']) await desk.write(text);
    await desk.drained();
    expect(desk.chat.received.slice(1)).toMatchObject([{ value: { name: 'Ada', seats: '2', note: 'Aisle' } }]);
  });

  test("is cleared by an agent's arrival, who gets what was typed", async () => {
    const desk = await openDesk({ transport: 'sms', botSettings: { agentPrefix: '{name}: ' } });
    await desk.say(booking);
    await desk.answer('Ada');
    expect((await desk.say({ text: 'I can help', from: { name: 'Sam' } })).text).toBe('Sam: I can help');
    await desk.tell('2');
    expect(desk.botGot(undefined, 'sms')).toEqual(['Hello', 'Unfinished form:\nYour name: Ada', '2']);
  });

  test('never takes STOP for an answer', async () => {
    const desk = await openDesk({ transport: 'sms' });
    await desk.say(booking);
    await desk.answer('Ada');
    expect(await desk.tell('STOP')).toMatchObject([{ text: 'Unfinished form:\nYour name: Ada' }, { text: 'STOP' }]);
    expect(desk.sent()).toHaveLength(2);
  });

  test('gives a password to the bot alone, and keeps no copy', async () => {
    const context = { conversation: { Said: '{{message.text}}', Raw: '{{raw.text.body}}' } };
    const desk = await openDesk({ provider: 'whatsapp', channelSettings: { context } });
    await desk.say(form({ id: 'pin', style: 'password' }, { id: 'name' }));
    await desk.answer({ text: 'hunter2', id: 'pin' });
    const edit = { original_message_id: 'pin', message: { type: 'text', text: { body: 'hunter3' } } };
    const messages = [{ id: 'edit', from: desk.chat.userId, type: 'edit', edit }];
    const value = { metadata: { phone_number_id: desk.provider.businessOf() }, messages };
    await deliver(desk, { entry: [{ changes: [{ field: 'messages', value }] }] });
    await desk.tell('Ada');

    const submitted = desk.chat.received.at(-1).value;
    expect(submitted).toEqual({ form: 'booking', pin: 'hunter2', name: 'Ada' });
    const tables = await Promise.all(
      ['messages', 'prompts', 'conversations'].map((name) => desk.query(`select * from ${name}`)),
    );
    const rest = desk.chat.received.map(({ text, channelData }) => [text, channelData]);
    expect(JSON.stringify([tables, desk.logs, desk.sent(), rest])).not.toContain('hunter');
  });
});

describe('an activity', () => {
  test('that is updated goes as a correction, whose menu replaces the old one', async () => {
    const desk = await openDesk({ transport: 'sms' });
    await desk.say(menu('Size?', 'Small', 'Large'));
    const update = { type: 'messageUpdate', ...menu('Colour?', 'Red', 'Blue') };
    const correction = await desk.nextAfter(() => revise(desk.chat, desk.chat.log.at(-1), update));
    expect(correction.text).toMatch(/^Correction: Colour\?/);
    expect(await desk.tell('2')).toMatchObject(picked('Blue'));
  });

  test('that is updated or deleted before it is sent is never seen', async () => {
    const desk = await openDesk({ provider: 'whatsapp', channelSettings: { awaitReceipt: '1h' } });
    const first = await desk.say('First');
    revise(desk.chat, desk.chat.say(menu('Oops', 'Small')), { type: 'messageDelete' });
    revise(desk.chat, desk.chat.say('Gate 3'), { type: 'messageUpdate', text: 'Gate 7' });
    await desk.read();
    await desk.nextAfter(() => desk.provider.receipt(first, 'delivered'));
    expect(desk.customerGot()).toEqual(['First', 'Gate 7']);
    expect(await desk.tell('1')).toMatchObject([{ text: '1' }]);
  });

  test('with a malformed card never stops the reader', async () => {
    const desk = await openDesk();
    const deep = JSON.parse(`${'{"type":"Container","items":['.repeat(500)}${']}'.repeat(500)}`);
    const contents = [null, 7, '{"cut', { body: 'no', actions: [null] }, { type: 'AdaptiveCard', body: [deep] }];
    for (const [index, content] of contents.entries()) desk.chat.say(card(content, { text: `Card ${index}` }));
    desk.chat.say({ attachments: [{ contentUrl: 'data:', name: 'a\u0000' }, null], suggestedActions: 5 });
    desk.chat.say('Still here');
    await expect.poll(() => desk.customerGot().at(-1)).toBe('Still here');
    expect(
      desk
        .customerGot()
        .join()
        .match(/Card \d/g),
    ).toHaveLength(contents.length);
  });
});
