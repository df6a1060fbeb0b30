import { describe, expect, test } from 'vitest';
import { card, deliver, form, menu, startChat } from '../../support/chat.js';
import { ADA } from '../../support/harness.js';

const booking = form({ id: 'name' }, { id: 'seats', type: 'Input.Number', min: 1 }, { id: 'note' });
const picked = (label) => [{ value: { picked: label } }];

/** The bot changes an activity that it has sent. */
function revise(chat, { id }, change) {
  chat.publish({ ...chat.stamp(change, chat.botAccount), id }, 'out');
}

describe('a menu', () => {
  test('is answered by number or label, and a number in a sentence is only text', async () => {
    const harness = await startChat({ transport: 'sms' });
    const gates = menu('Which gate?', 'Gate 3', 'Gate 1', 'Gate 7');
    for (const answer of ['gate 1', '2.']) {
      expect((await harness.say(gates)).text).toContain('1. Gate 3\n2. Gate 1\n3. Gate 7');
      expect(await harness.tell(answer)).toMatchObject(picked('Gate 1'));
    }
    await harness.say(gates);
    expect(await harness.tell('I have 3 bags')).toMatchObject([{ text: 'I have 3 bags' }]);
  });

  test("gives an old button's value after a restart, and leaves the new question open", async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const old = await harness.say(menu('Size?', 'Small', 'Large'));
    await harness.say(form({ id: 'name' }));
    await harness.restart();
    expect(await harness.tell({ tap: old.choices[1] })).toMatchObject(picked('Large'));
    expect(await harness.tell('Ada')).toMatchObject([{ value: { name: 'Ada' } }]);
  });

  test("takes Bird's tap by its label, and an old button's by the message that it quotes", async () => {
    const harness = await startChat({ provider: 'bird' });
    const old = await harness.say(menu('Size?', 'Small', 'Large'));
    expect(await harness.tell({ tap: old.choices[0] })).toMatchObject(picked('Small'));

    await harness.say(form({ id: 'name' }));
    const body = JSON.parse(harness.provider.compose({ from: ADA, tap: old.choices[1] }).body);
    await deliver(harness, { ...body, payload: { ...body.payload, replyTo: { id: old.id } } });
    await harness.tell('Ada');
    expect(harness.chat.received.slice(2)).toMatchObject([...picked('Large'), { value: { name: 'Ada' } }]);
  });

  test('takes no message that came before its send began', async () => {
    const harness = await startChat({ transport: 'sms' });
    harness.directLine.setFault('post', { status: 503 });
    await harness.write('In front');
    await harness.write('2');
    harness.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(harness.sent).toHaveLength(1);
    harness.directLine.clearFaults();
    await harness.tell('1');
    expect(harness.chat.received.slice(1)).toMatchObject([{ text: 'In front' }, { text: '2' }, ...picked('Small')]);
  });

  test('takes no message while its send waits for a retry', async () => {
    const harness = await startChat({
      transport: 'sms',
      timing: { firstRefusedRetry: 60_000, longestRefusedRetry: 60_000 },
    });
    harness.provider.failNext('unauthorized');
    harness.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(() => harness.query("select id from messages where reason = 'credentials'")).toHaveLength(1);
    await harness.write('Anyone there?');
    await expect.poll(() => harness.botGot(undefined, 'sms')).toContain('Anyone there?');
    await harness.nextAfter(harness.restart);
    expect(await harness.tell('2')).toMatchObject(picked('Large'));
  });

  test('closes if it cannot be sent', async () => {
    const harness = await startChat({ transport: 'sms' });
    harness.provider.failNext('recipient');
    harness.chat.say(menu('Size?', 'Small', 'Large'));
    await expect.poll(harness.failures).toHaveLength(1);
    expect(await harness.tell('1')).toMatchObject([{ text: '1' }]);
  });

  test('whose buttons are refused goes as numbered text, in its place', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    harness.provider.failNext('content');
    const actions = ['Small', 'Large'].map((title) => ({ type: 'Action.Submit', title, data: { picked: title } }));
    harness.chat.say(card({ type: 'AdaptiveCard', body: [], actions }, { text: 'Size?' }));
    harness.chat.say('Take your time');
    await expect.poll(() => harness.customerGot()).toEqual([expect.stringContaining('2. Large'), 'Take your time']);
    expect(await harness.tell('2')).toMatchObject(picked('Large'));
    expect(harness.failures()).toEqual([]);
  });
});

describe('a form', () => {
  test('survives a restart half way, and explains a wrong answer', async () => {
    const harness = await startChat({ transport: 'sms' });
    expect((await harness.say(booking)).text).toContain('(1/3) Your name');
    await harness.answer('Ada');
    await harness.restart();
    expect((await harness.answer('many')).text).toContain('That is not a number.');
    await harness.answer('2');
    expect(await harness.tell('skip')).toMatchObject([{ value: { form: 'booking', name: 'Ada', seats: '2' } }]);
    expect(harness.chat.received).toHaveLength(2);
  });

  test('takes answers that are typed ahead, in order', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(booking);
    for (const text of ['Ada', '2', 'Aisle']) await harness.write(text);
    await harness.drained();
    expect(harness.chat.received.slice(1)).toMatchObject([{ value: { name: 'Ada', seats: '2', note: 'Aisle' } }]);
  });

  test("is cleared by an agent's arrival, who gets what was typed", async () => {
    const harness = await startChat({ transport: 'sms', botSettings: { agentPrefix: '{name}: ' } });
    await harness.say(booking);
    await harness.answer('Ada');
    expect((await harness.say({ text: 'I can help', from: { name: 'Sam' } })).text).toBe('Sam: I can help');
    await harness.tell('2');
    expect(harness.botGot(undefined, 'sms')).toEqual(['Hello', 'Unfinished form:\nYour name: Ada', '2']);
  });

  test('never takes STOP for an answer', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(booking);
    await harness.answer('Ada');
    expect(await harness.tell('STOP')).toMatchObject([{ text: 'Unfinished form:\nYour name: Ada' }, { text: 'STOP' }]);
    expect(harness.customerGot().slice(2)).toEqual([expect.stringContaining('You have opted out')]);
  });

  test('gives a password to the bot alone, and keeps no copy', async () => {
    const context = { conversation: { Said: '{{message.text}}', Raw: '{{raw.text.body}}' } };
    const harness = await startChat({ provider: 'whatsapp', channelSettings: { context } });
    await harness.say(form({ id: 'pin', style: 'password' }, { id: 'name' }));
    await harness.answer({ text: 'hunter2', id: 'pin' });
    const edit = { original_message_id: 'pin', message: { type: 'text', text: { body: 'hunter3' } } };
    const messages = [{ id: 'edit', from: harness.chat.userId, type: 'edit', edit }];
    const value = { metadata: { phone_number_id: harness.provider.businessOf() }, messages };
    await deliver(harness, { entry: [{ changes: [{ field: 'messages', value }] }] });
    await harness.tell('Ada');

    const submitted = harness.chat.received.at(-1).value;
    expect(submitted).toEqual({ form: 'booking', pin: 'hunter2', name: 'Ada' });
    const tables = await Promise.all(
      ['messages', 'prompts', 'conversations'].map((name) => harness.query(`select * from ${name}`)),
    );
    const rest = harness.chat.received.map(({ text, channelData }) => [text, channelData]);
    expect(JSON.stringify([tables, harness.logs, harness.sent(), rest])).not.toContain('hunter');
  });
});

describe('an activity', () => {
  test('that is updated goes as a correction, whose menu replaces the old one', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(menu('Size?', 'Small', 'Large'));
    const update = { type: 'messageUpdate', ...menu('Colour?', 'Red', 'Blue') };
    const correction = await harness.nextAfter(() => revise(harness.chat, harness.chat.log.at(-1), update));
    expect(correction.text).toMatch(/^Correction: Colour\?/);
    expect(await harness.tell('2')).toMatchObject(picked('Blue'));
  });

  test('that is updated or deleted before it is sent is never seen', async () => {
    const harness = await startChat({ provider: 'whatsapp', channelSettings: { awaitReceipt: '1h' } });
    const first = await harness.say('First');
    revise(harness.chat, harness.chat.say(menu('Oops', 'Small')), { type: 'messageDelete' });
    revise(harness.chat, harness.chat.say('Gate 3'), { type: 'messageUpdate', text: 'Gate 7' });
    await harness.read();
    await harness.nextAfter(() => harness.provider.receipt(first, 'delivered'));
    expect(harness.customerGot()).toEqual(['First', 'Gate 7']);
    expect(await harness.tell('1')).toMatchObject([{ text: '1' }]);
  });

  test('with a malformed card never stops the reader', async () => {
    const harness = await startChat();
    const deep = JSON.parse(`${'{"type":"Container","items":['.repeat(500)}${']}'.repeat(500)}`);
    const contents = [null, 7, '{"cut', { body: 'no', actions: [null] }, { type: 'AdaptiveCard', body: [deep] }];
    for (const [index, content] of contents.entries()) harness.chat.say(card(content, { text: `Card ${index}` }));
    harness.chat.say({ attachments: [{ contentUrl: 'data:', name: 'a\u0000' }, null], suggestedActions: 5 });
    harness.chat.say('Still here');
    await expect.poll(() => harness.customerGot().at(-1)).toBe('Still here');
    expect(
      harness
        .customerGot()
        .join()
        .match(/Card \d/g),
    ).toHaveLength(contents.length);
  });
});
