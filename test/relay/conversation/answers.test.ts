import { describe, expect, test } from 'vitest';
import { buttons, picked, quoting, tellWith } from '../../support/answers.js';
import { form, menu, startChat } from '../../support/chat.js';
import { ADA } from '../../support/harness.js';

const MINUTE = 60_000;
const plain = (text) => [{ text: expect.stringMatching(new RegExp(`^${text}(\n|$)`)) }];
const booking = form({ id: 'name' }, { id: 'seats', type: 'Input.Number' }, { id: 'note' });
const labels = ['Track order', 'Talk to an agent'];

describe('after a later message', () => {
  test('suggested actions need their label, and a card does only after a question', async () => {
    const harness = await startChat({ transport: 'sms' });
    for (const [offer, later, typed, expected] of [
      [menu, 'How many items?', '2', plain('2')],
      [menu, 'One moment.', '2', plain('2')],
      [menu, 'How many items?', 'talk to an agent', picked(labels[1])],
      [buttons, 'One moment.', '2', picked(labels[1])],
      [buttons, 'How many items?', '2', plain('2')],
      [buttons, { text: 'Quantity', inputHint: 'expectingInput' }, '2', plain('2')],
      [buttons, 'How many items?', '2. Talk to an agent', picked(labels[1])],
    ]) {
      await harness.say(offer('Welcome', ...labels));
      await harness.say(later);
      expect(await harness.tell(typed)).toMatchObject(expected);
    }
  });

  test('a lapsed number leaves the labels standing', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(menu('Welcome', ...labels));
    await harness.say('How many items?');
    expect(await harness.tell('2')).toMatchObject(plain('2'));
    expect(await harness.tell('1')).toMatchObject(plain('1'));
    expect(await harness.tell('Track order')).toMatchObject(picked(labels[0]));
    expect(harness.sent()).toHaveLength(2);
  });

  test('a label that is a number does not answer in place of a later question', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(menu('Rate us', '1', '2', '3'));
    await harness.say('How many items?');
    expect(await harness.tell('2')).toEqual([expect.not.objectContaining({ value: expect.anything() })]);
  });

  test("an operator's question counts, also for a prompt stored without the newer keys", async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(menu('Welcome', ...labels));
    await harness.query(`update prompts set body = replace(body, ',"suggested":true', '') returning id`);
    const json = { channel: 'care', to: ADA, transport: 'sms', text: 'How many parcels came?' };
    await harness.nextAfter(() => harness.request('/api/v1/messages', { method: 'POST', json }));
    expect(await harness.tell('2')).toMatchObject(plain('2'));
  });

  test('an answer that came before it still counts', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(menu('Welcome', ...labels));
    harness.directLine.setFault('post', { status: 503 });
    await harness.write({ text: 'Waits in front', sentAt: Date.now() - MINUTE });
    await harness.write({ text: '1' });
    harness.chat.say('Still there?');
    await expect.poll(harness.sent).toHaveLength(2);
    harness.directLine.clearFaults();
    await harness.drained();
    expect(harness.chat.received.slice(2)).toMatchObject(picked(labels[0]));
  });

  test('a form passes one text on and asks again, and gives way at the second in a row', async () => {
    const harness = await startChat({ transport: 'sms' });
    await harness.say(booking);
    await harness.say('Are you still there?');
    expect(await harness.tell('yes')).toMatchObject(plain('yes'));
    expect(harness.customerGot().at(-1)).toContain('Your name');
    await harness.say('Good.');
    await harness.answer('Ada');

    await harness.say('How many items?');
    expect(await harness.tell('2')).toMatchObject(plain('2'));
    await harness.say('Which colour?');
    expect(await harness.tell('Red')).toMatchObject([{ text: 'Unfinished form:\nYour name: Ada' }, { text: 'Red' }]);
  });
});

describe('a quote', () => {
  test('of an older menu, or of any part of a split one, decides, and the newer one stays open', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const days = await harness.say(menu('Which day?', 'Monday', 'Tuesday'));
    const firstPart = await harness.say(menu(`${'Terms apply. '.repeat(100)}\n\nWhich size?`, 'Small', 'Large'));
    expect(firstPart.choices).toBeUndefined();
    await harness.say(menu('Close your account?', 'Close it', 'Keep it'));

    expect(await quoting(harness, days, '1')).toMatchObject(picked('Monday'));
    expect(await quoting(harness, firstPart, '2')).toMatchObject(picked('Large'));
    expect(await quoting(harness, days, 'Close it')).toMatchObject(plain('Close it'));
    expect(await harness.tell('2')).toMatchObject(picked('Keep it'));
  });

  test('of a statement or of an unknown message picks no number, and one of a lapsed menu does', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const statement = await harness.say('Your parcels have left.');
    const offer = await harness.say(menu('Close your account?', 'Close it', 'Keep it'));
    expect(await quoting(harness, statement, '1')).toMatchObject(plain('1'));
    expect(await quoting(harness, { id: 'wamid.unknown' }, '1')).toMatchObject(plain('1'));
    await harness.say('How many items?');
    expect(await quoting(harness, offer, '2')).toMatchObject(picked('Keep it'));
  });

  test('of a statement leaves a whole label standing, unless that could be the reply to it', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const statement = await harness.say('We can refund you tomorrow.');
    const question = await harness.say('Which would you like to hear about?');
    await harness.say(menu('Close your account?', 'Yes', 'Not now'));
    expect(await quoting(harness, statement, 'Yes')).toMatchObject(plain('Yes'));
    expect(await quoting(harness, question, 'Not now')).toMatchObject(plain('Not now'));
    expect(await quoting(harness, statement, 'Not now')).toMatchObject(picked('Not now'));
  });

  test("of a form's earlier question corrects that answer, until the form is sent", async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const name = await harness.say(booking);
    const seats = await harness.answer('Adda');
    await quoting(harness, seats, '2');
    await quoting(harness, name, 'Ada');
    await quoting(harness, seats, '3');
    expect(await harness.tell('Aisle')).toMatchObject([{ value: { name: 'Ada', seats: '3', note: 'Aisle' } }]);
    expect(await quoting(harness, name, 'Bo')).toMatchObject(plain('Bo'));
  });

  test('never lets a password through as text', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const statement = await harness.say('One more step.');
    await harness.say(form({ id: 'pin', style: 'password' }));
    expect(await quoting(harness, statement, 'hunter2')).toMatchObject([{ text: '[hidden]' }]);
    expect(await quoting(harness, { id: 'wamid.unknown' }, 'hunter2')).toMatchObject([{ text: '[hidden]' }]);
  });
});

describe('the time of writing', () => {
  test("keeps an old text from today's menu and form, and forgives a clock that is a little off", async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    await harness.say(menu('Size?', 'Small', 'Large'));
    expect(await harness.tell({ text: '2', sentAt: Date.now() - 3 * 24 * 60 * MINUTE })).toMatchObject(plain('2'));
    expect(await harness.tell({ text: '1', sentAt: Date.now() - 5000 })).toMatchObject(picked('Small'));

    await harness.say(booking);
    await harness.answer('Ada');
    expect(await harness.tell({ text: '7', sentAt: Date.now() - 2 * MINUTE })).toMatchObject(plain('7'));
    await harness.answer({ text: '2', sentAt: Date.now() + 5 * MINUTE });
    expect(await harness.tell('skip')).toMatchObject([{ value: { name: 'Ada', seats: '2' } }]);
  });

  test('lets answers that were typed ahead arrive late', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    await harness.say(booking);
    await harness.query(`update prompts set asked_at = asked_at - ${60 * MINUTE} returning id`);
    await harness.answer({ text: 'Ada', sentAt: Date.now() - 59 * MINUTE });
    await harness.answer({ text: '2', sentAt: Date.now() - 58 * MINUTE });
    expect(await harness.tell({ text: 'Aisle', sentAt: Date.now() - 57 * MINUTE })).toMatchObject([
      { value: { name: 'Ada', seats: '2', note: 'Aisle' } },
    ]);
  });
});

test('a reaction leaves a question open, and a request for a person leaves the form', async () => {
  const harness = await startChat({ transport: 'sms' });
  await harness.say(booking);
  expect(await harness.tell('Liked “(1/3) Your name…”')).toMatchObject([
    { text: '[Reacted with 👍 to "(1/3) Your name…"]', channelData: { reaction: { emoji: '👍' } } },
  ]);
  await harness.answer('Loved “Dune”');
  expect(await harness.tell('can I talk to a person?')).toMatchObject([
    { text: 'Unfinished form:\nYour name: Loved “Dune”' },
    { text: 'can I talk to a person?' },
  ]);
  expect(await harness.tell('2')).toMatchObject(plain('2'));
});

test('an advert reaches the bot in words and as data, whatever comes with it', async () => {
  const harness = await startChat({ provider: 'whatsapp' });
  const referral = { source_type: 'ad', source_id: '7', source_url: 'https://fb.example/7', headline: 'Red boots' };
  const advert = {
    text: expect.stringMatching(/\[About this advert: Red boots] https:\/\/fb.example\/7$/),
    channelData: { referral },
  };
  const tell = (inbound) => tellWith(harness, inbound, { referral });

  const asked = await tell({ text: 'How much is this?' });
  expect(asked).toMatchObject([advert]);
  expect(asked[0].text).toMatch(/^How much is this\?\n/);
  expect(await tell({ file: { bytes: Buffer.from('x'), contentType: 'image/png' } })).toMatchObject([advert]);
  await harness.say(menu('Size?', 'Small', 'Large'));
  expect(await tell({ text: '2' })).toMatchObject([advert, ...picked('Large')]);
});

test('over a generated conversation, a text picks only from the question that it is for', async () => {
  const harness = await startChat({ provider: 'whatsapp' });
  let seed = 20_311;
  const oneOf = (list) => list[(seed = (seed * 48_271) % 2_147_483_647) % list.length];
  const offers = [];
  // The test's own account of the rules.
  let open;
  const seen = new Set();

  for (let turn = 0; turn < 30; turn++) {
    if (!open || oneOf([true, false])) {
      const offer = { build: oneOf([menu, buttons]), labels: [`Red ${turn}x`, `Blue ${turn}x`], numbers: true };
      offer.message = await harness.say(offer.build('Pick one', ...offer.labels));
      offers.push((open = offer));
    }
    const later = oneOf([undefined, undefined, 'One moment.', 'How many?']);
    if (later) await harness.say(later);
    if (later?.endsWith('?') || (later && open.build === menu)) open.numbers = false;

    const how = oneOf(['number', 'number', 'number', 'label', 'stale', 'quote', 'tap']);
    const old = oneOf(offers);
    const [got, expected] = await {
      number: async () => [await harness.tell('2'), open.numbers ? open.labels[1] : undefined],
      label: async () => [await harness.tell(open.labels[0]), open.labels[0]],
      stale: async () => [await harness.tell({ text: '1', sentAt: Date.now() - 10 * MINUTE }), undefined],
      quote: async () => [await quoting(harness, old.message, '1'), old.labels[0]],
      tap: async () => [await harness.tell({ tap: old.message.choices[1] }), old.labels[1]],
    }[how]();
    expect(
      got.map(({ value }) => value?.picked),
      `turn ${turn}: ${how}`,
    ).toEqual([expected]);
    seen.add(`${how} ${expected !== undefined}`);
    if (expected !== undefined && open.labels.includes(expected)) open = undefined;
  }
  expect(seen.size).toBe(6);
}, 60_000);
