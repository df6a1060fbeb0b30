import { describe, expect, test } from 'vitest';
import { picked } from '../../support/answers.js';
import { deliver, form, menu, startChat } from '../../support/chat.js';
import { ADA } from '../../support/harness.js';

const CONFIRMATION = 'You have opted out and will get no more messages. Reply START to opt back in.';
const isOptedOut = async (harness) =>
  (await (await harness.request('/api/v1/channels/care/opt-outs')).json()).items.length > 0;

describe('a word that could mean something else', () => {
  test('yields to a label and to a valid answer, and otherwise opts out', async () => {
    const harness = await startChat({ provider: 'twilio' });
    await harness.say(menu('Your item', 'Keep', 'Remove'));
    expect(await harness.tell('Remove')).toMatchObject(picked('Remove'));
    await harness.say(form({ id: 'initials' }, { id: 'seats', type: 'Input.Number' }));
    await harness.answer('TD');
    expect(await isOptedOut(harness)).toBe(false);

    expect((await harness.tell('Remove')).at(-1).text).toBe('Remove');
    expect([await isOptedOut(harness), harness.customerGot().at(-1)]).toEqual([true, CONFIRMATION]);
  });

  test.each([
    [['Ada', 'Remove'], false],
    [['Ada', '1', 'Remove'], true],
    [['agent', 'Remove'], true],
  ])('is decided at once while Direct Line is down: %j', async (texts, optsOut) => {
    const harness = await startChat({ provider: 'vonage', transport: 'sms' });
    const choices = ['Keep', 'Remove'].map((title) => ({ title, value: title }));
    await harness.say(form({ id: 'name' }, { id: 'item', type: 'Input.ChoiceSet', choices }));
    harness.directLine.setFault('post', { status: 503 });
    await harness.write('Liked an image');
    for (const text of texts) await harness.write(text);
    expect(await isOptedOut(harness)).toBe(optsOut);

    harness.directLine.clearFaults();
    await harness.drained();
    expect(await harness.reasons()).toEqual([]);
    expect(harness.chat.received.at(-1)).toMatchObject(optsOut ? { text: 'Remove' } : { value: { item: 'Remove' } });
  });

  test.each([
    ['vonage', false],
    ['twilio', true],
  ])('on %s, typing the label Cancel opts out: %s', async (provider, optsOut) => {
    const harness = await startChat({ provider, transport: 'sms' });
    await harness.say(menu('Your order', 'Keep', 'Cancel'));
    await harness.tell('cancel');
    expect(await isOptedOut(harness)).toBe(optsOut);
    expect(harness.sent()).toHaveLength(1);
  });
});

test.each([
  ['messagebird', ADA, '2. Cancel', false],
  ['messagebird', '+12025550123', '2. Choose Cancel', true],
  ['bird', ADA, '2. Choose Cancel', true],
])('on %s, %s is shown %j, and opts out by typing Cancel: %s', async (provider, from, line, optsOut) => {
  const harness = await startChat({ provider, transport: 'sms' });
  const chat = await harness.open({ text: 'Hi', transport: 'sms' }, from);
  chat.say(menu('Your order', 'Keep', 'Cancel'));
  await expect.poll(() => harness.customerGot(from)[0]).toContain(`\n${line}\n`);
  await harness.provider.write({ from, text: 'Cancel', transport: 'sms' });
  await harness.drained();
  expect(chat.received.slice(-1)).toMatchObject(optsOut ? [{ text: 'Cancel' }] : picked('Cancel'));
  expect([await isOptedOut(harness), harness.customerGot(from).slice(1)]).toEqual([
    optsOut,
    optsOut ? [CONFIRMATION] : [],
  ]);
});

test('on MessageBird, Cancel that answers nothing opts out in every country', async () => {
  const harness = await startChat({ transport: 'sms' });
  await harness.tell('Cancel');
  expect([await isOptedOut(harness), harness.customerGot()]).toEqual([true, [CONFIRMATION]]);
});

test("a channel's phrases never offer a word that the provider acts on", async () => {
  const phrases = { exit: 'Cancel, Leave', back: 'Quit', formHint: 'Send QUIT to go back or {exit} to leave.' };
  const harness = await startChat({ provider: 'twilio', channelSettings: { phrases } });
  expect((await harness.say(form({ id: 'name' }, { id: 'town' }))).text).toContain('Send BACK to go back or LEAVE to');
  expect(JSON.stringify(harness.logs)).toContain('channels.care.phrases.exit offers a word that opts out');
});

describe('the confirmation', () => {
  test('is sent once, even to an auto-responder, and a form does not take the words', async () => {
    const harness = await startChat({ provider: 'vonage', transport: 'sms' });
    await harness.tell('The alarm will not STOP beeping');
    await harness.say(form({ id: 'name' }));
    expect(await harness.tell('STOP, thanks')).toMatchObject([{ text: 'STOP, thanks' }]);
    for (const text of ['STOP', 'I am driving', 'stop texting me']) await harness.tell(text);
    expect(harness.customerGot().slice(1)).toEqual([CONFIRMATION]);
  });

  test.each([
    [{ keywords: ['BAJA'], confirmation: 'Hecho.' }, ['Hecho.']],
    [{ keywords: 'BAJA', confirmation: 'off' }, []],
  ])('and the words can be set: %j', async (optOut, expected) => {
    const harness = await startChat({ provider: 'vonage', transport: 'sms', channelSettings: { optOut } });
    await harness.tell('Remove');
    expect(await isOptedOut(harness)).toBe(false);
    await harness.tell('baja');
    expect([await isOptedOut(harness), harness.customerGot()]).toEqual([true, expected]);
  });

  test.each([
    ['+15555550111', []],
    ['24680', [CONFIRMATION]],
  ])('of a STOP to %s on Twilio is %j', async (to, expected) => {
    const harness = await startChat({ provider: 'twilio' });
    await harness.tell({ text: 'STOP', to });
    expect([await isOptedOut(harness), harness.customerGot()]).toEqual([true, expected]);
  });

  test('is no dead letter if the provider has blocked the number itself', async () => {
    const harness = await startChat({ provider: 'twilio' });
    harness.provider.failNext('opted_out');
    await harness.tell({ file: { bytes: Buffer.from('x'), contentType: 'image/png', caption: 'Please stop' } });
    expect([await isOptedOut(harness), await harness.statuses()]).toEqual([true, ['cancelled']]);
  });
});

test.each([
  ['vonage', 'acme_agent'],
  ['twilio', 'rcs:acme_agent'],
])('on %s, a STOP on RCS stops SMS, and the reverse', async (provider, to) => {
  const harness = await startChat({ provider, transport: 'sms' });
  const byRcs = (text) => harness.tell({ transport: 'rcs', to, text });
  await byRcs('STOP');
  expect(harness.provider.sent.map(({ transport }) => transport)).toEqual(provider === 'vonage' ? ['rcs'] : []);
  harness.chat.say('By SMS');
  await expect.poll(harness.reasons).toEqual(['opted_out']);

  await byRcs('START');
  await harness.say('Welcome back');
  await harness.tell('STOP');
  harness.directLine.conversations.find((conversation) => conversation !== harness.chat).say('By RCS');
  await expect.poll(harness.reasons).toEqual(['opted_out', 'opted_out']);
});

test("LINE's unfollow opts out until a later follow or message, in the order of their own times", async () => {
  const harness = await startChat({ provider: 'line', hello: { sentAt: Date.now() - 60_000 } });
  const start = Date.now() - 50_000;
  const event = async (type, at) => {
    const body = JSON.parse(harness.provider.compose({ from: ADA, text: '', sentAt: start + at }).body);
    Object.assign(body.events[0], { type, message: undefined });
    await deliver(harness, body);
    return isOptedOut(harness);
  };
  expect([await event('unfollow', 200), await event('follow', 100)]).toEqual([true, true]);
  harness.chat.say('Are you there?');
  await expect.poll(harness.reasons).toEqual(['opted_out']);
  expect([await event('follow', 400), await event('unfollow', 300)]).toEqual([false, false]);

  await event('unfollow', 500);
  await harness.tell('Back again');
  expect((await harness.say('Welcome')).text).toBe('Welcome');

  await harness.request(`/api/v1/channels/care/opt-outs/${harness.provider.addressOf(ADA)}`, { method: 'PUT' });
  await event('unfollow', 60_000);
  expect(await event('follow', 61_000)).toBe(true);
});

test('a choice that is called Help is picked, and gets the help reply too', async () => {
  const harness = await startChat({
    provider: 'vonage',
    transport: 'sms',
    channelSettings: { helpReply: 'Call 0100.' },
  });
  await harness.say(menu('Welcome', 'Orders', 'Help'));
  expect(await harness.tell('help')).toMatchObject(picked('Help'));
  expect(harness.customerGot().at(-1)).toBe('Call 0100.');
});
