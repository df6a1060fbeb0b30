import { describe, expect, test } from 'vitest';
import { ADA, BEN, echoBot, startDesk } from '../../support/desk.js';
import { deliver, form, menu, openDesk } from '../../support/replies.js';

const DAY = 86_400_000;
const reopenTemplate = { name: 'follow_up', language: 'en', parameters: ['{{customer.name}}'] };
const withTemplate = { provider: 'whatsapp', channelSettings: { reopenTemplate } };
const shown = (desk) => desk.sent().map(({ text, template }) => text ?? `template ${template.name}`);

/** MessageBird's `message.updated`, which has our reference and no code. */
function failWithoutCode(desk, { id, reference }) {
  const message = { id, trackId: reference, direction: 'sent', status: 'failed' };
  return deliver(desk, { type: 'message.updated', message });
}

describe('receipts', () => {
  test('never move a message backwards, in any order', async () => {
    const desk = await openDesk({ provider: 'whatsapp' });
    const orders = ['read delivered sent', 'delivered sent failed', 'failed sent failed', 'failed delivered'];
    for (const order of orders) {
      const message = await desk.say(order);
      for (const status of order.split(' ')) await desk.provider.receipt(message, status, 'recipient');
    }
    expect(await desk.statuses()).toEqual(['read', 'delivered', 'failed', 'delivered']);
  });

  test("count when they come before the send's response, or in its place", async () => {
    const desk = await openDesk({ timing: { receiptWait: 60_000 } });
    desk.provider.failNext('drop');
    desk.chat.say('Unanswered');
    await expect.poll(() => desk.sent()).toHaveLength(1);
    // The report names only MessageBird's id, which the echo then ties to our reference.
    await desk.provider.receipt(desk.sent()[0], 'failed', 'recipient');
    await desk.provider.echo(desk.sent()[0]);
    expect(await desk.reasons()).toEqual(['recipient']);

    desk.provider.events$.subscribe(({ message }) => message && desk.provider.receipt(message, 'failed', 'account'));
    await desk.say('Overtaken');
    await expect.poll(desk.reasons).toEqual(['recipient', 'account']);
    expect(desk.sent()).toHaveLength(2);
  });

  test('of a transient error bring the message again, but not without end', async () => {
    const desk = await openDesk({ provider: 'whatsapp', timing: { longestRetry: 20 } });
    desk.provider.events$.subscribe(({ message }) => message && desk.provider.receipt(message, 'failed', 'throttled'));
    desk.chat.say('One');
    await expect.poll(desk.failures).toMatchObject([{ value: { cause: expect.stringContaining('131056') } }]);
    expect(desk.sent()).toHaveLength(10);
  });

  test('fail a retried dead letter again, also where every attempt has one id', async () => {
    const desk = await openDesk({ provider: 'webhook' });
    await desk.provider.receipt(await desk.say('One'), 'failed', 'recipient');
    const [{ id }] = await desk.deadLetters();
    expect((await desk.request(`/api/v1/dead-letters/${id}/retry`, { method: 'POST' })).ok).toBe(true);
    await expect.poll(desk.statuses).toEqual(['sent']);
    await desk.provider.receipt(desk.sent()[0], 'failed', 'account');
    expect(await desk.reasons()).toEqual(['account']);
  });

  test('of a message that was refused at once do not make it sent', async () => {
    const desk = await openDesk();
    desk.provider.failNext('recipient');
    desk.chat.say('Refused');
    await expect.poll(desk.reasons).toEqual(['recipient']);
    const [{ id: reference }] = await desk.deadLetters();
    await desk.provider.echo({ id: 'theirs', reference, to: ADA });
    expect(await desk.statuses()).toEqual(['failed']);
  });

  test("make one outcome of MessageBird's two reports of a failure, in either order", async () => {
    const desk = await openDesk({ timing: { errorCodeWait: 60_000 } });
    const first = await desk.say('One');
    await failWithoutCode(desk, first);
    await desk.provider.receipt(first, 'failed', 'recipient');
    const second = await desk.say('Two');
    await desk.provider.receipt(second, 'failed', 'recipient');
    await failWithoutCode(desk, second);
    await desk.drained();

    expect(await desk.reasons()).toEqual(['recipient', 'recipient']);
    expect(await desk.metric('relay_dead_letters_total')).toBe(2);
    expect(desk.failures()).toHaveLength(1);
  });

  test('count without an error code if none comes, and a very late one still holds the reply', async () => {
    const desk = await openDesk({ channelSettings: { reopenTemplate }, timing: { errorCodeWait: 50 } });
    const message = await desk.say('One');
    await failWithoutCode(desk, message);
    await expect.poll(desk.reasons).toEqual(['other']);
    await desk.provider.receipt(message, 'failed', 'window_closed');
    await expect.poll(desk.statuses).toEqual(['held', 'sent']);
  });
});

describe('deliveryFailed', () => {
  test('is an event that names the activity and the cause', async () => {
    const desk = await openDesk({ provider: 'whatsapp' });
    await desk.provider.receipt(await desk.say('It ships today.'), 'failed', 'recipient');
    const value = { activityId: desk.chat.log[1].id, reason: 'recipient', text: 'It ships today.' };
    await expect.poll(desk.failures).toMatchObject([{ type: 'event', value }]);
  });

  test('can be a message for the agent, which a bot that answers it cannot make loop', async () => {
    const desk = await openDesk({ channelSettings: { reportFailures: 'message' } });
    desk.directLine.bot = echoBot;
    desk.provider.fault = 'recipient';
    for (const round of [1, 2]) {
      await desk.write('Hi');
      await expect.poll(desk.reasons).toHaveLength(2 * round);
      await desk.drained();
      expect(desk.failures()).toHaveLength(round);
    }
    expect(desk.failures()[0].text).toMatch(/^\[Not delivered: "You said: Hi"\] MessageBird answered 422/);
  });
});

describe('the 24-hour window', () => {
  test('known to be closed sends the template once, and holds replies in order across a restart', async () => {
    const desk = await openDesk({ ...withTemplate, hello: { name: 'Ada', sentAt: Date.now() - DAY - 1000 } });
    for (const text of ['One', 'Two', 'Three']) desk.chat.say(text);
    await desk.read();
    await desk.drained();
    expect(desk.sent()).toMatchObject([{ template: { name: 'follow_up', parameters: ['Ada'] } }]);

    await desk.restart();
    await desk.tell('Back again');
    expect(shown(desk)).toEqual(['template follow_up', 'One', 'Two', 'Three']);
    expect(desk.failures()).toEqual([]);
  });

  test.each(['whatsapp', 'twilio', 'vonage', 'bird', 'messagebird'])(
    'shown closed by a refusal or a late receipt holds that reply too (%s)',
    async (provider) => {
      const desk = await openDesk({ ...withTemplate, provider, transport: 'whatsapp' });
      desk.provider.failNext('window_closed');
      await desk.say('One');
      await desk.tell('Back');
      expect(shown(desk)).toEqual(['template follow_up', 'One']);

      for (const message of [await desk.say('Two'), await desk.say('Three')])
        await desk.provider.receipt(message, 'failed', 'window_closed');
      desk.chat.say('Four');
      await desk.read();
      await desk.drained();
      await desk.tell('Back');
      expect(shown(desk).slice(4)).toEqual(['template follow_up', 'Two', 'Three', 'Four']);
    },
  );

  test('does not take the message that reopens it as the answer to a held form', async () => {
    const desk = await openDesk(withTemplate);
    const question = await desk.say(form({ id: 'name' }));
    await desk.nextAfter(() => desk.provider.receipt(question, 'failed', 'window_closed'));
    expect(await desk.tell('I am back')).toMatchObject([{ text: 'I am back' }]);
    expect(desk.sent().at(-1).text).toBe(question.text);
    expect(await desk.tell('Ada')).toMatchObject([{ value: { name: 'Ada' } }]);
  });

  test('sends no template to a customer who has written meanwhile', async () => {
    const desk = await openDesk({ ...withTemplate, hello: { sentAt: Date.now() - 2 * DAY } });
    desk.provider.fault = ({ template }) => template && 'down';
    desk.chat.say('One');
    await expect.poll(desk.statuses).toContain('held');
    await desk.tell('Back');
    expect(shown(desk)).toEqual(['One']);
  });

  test.each([
    ['without a template', {}],
    ['after holdFor', { reopenTemplate, holdFor: '100ms' }],
  ])('makes a dead letter %s', async (_, channelSettings) => {
    const desk = await openDesk({ provider: 'whatsapp', channelSettings });
    desk.provider.failNext('window_closed');
    desk.chat.say(menu('Which?', 'Track'));
    await expect.poll(desk.failures).toMatchObject([{ value: { reason: 'window_closed' } }]);
    expect(await desk.tell('1')).toMatchObject([{ text: '1' }]);
    expect(await desk.reasons()).toEqual(['window_closed']);
  });
});

describe('rate limits', () => {
  test('a split reply that is throttled half way goes on after a restart, each part once', async () => {
    const desk = await openDesk({ provider: 'whatsapp' });
    const parts = ['a', 'b', 'c'].map((letter) => letter.repeat(3000));
    desk.provider.retryAfterSeconds = 0;
    desk.provider.fault = ({ text }) => (text.startsWith('b') ? 'throttled' : undefined);
    desk.chat.say(parts.join('\n\n'));
    await expect.poll(() => desk.metric('relay_calls_total', { call: 'send', outcome: 'retry' })).toBeGreaterThan(0);
    await desk.stop();
    desk.provider.fault = undefined;
    await desk.restart();
    await desk.drained();
    expect(desk.customerGot().map((part) => part.trim())).toEqual(parts);
  });

  test('sendRate is shared by all the customers of a number', async () => {
    const desk = await startDesk({ bot: null, channelSettings: { sendRate: 10 } });
    const chats = [await desk.open('Hi', ADA), await desk.open('Hi', BEN)];
    const start = Date.now();
    for (const chat of chats) for (const text of ['1', '2', '3']) chat.say(text);
    await expect.poll(() => desk.provider.sent).toHaveLength(6);
    expect(Date.now() - start).toBeGreaterThan(480);
  });

  test('awaitReceipt keeps the next message until delivery, failure or its time', async () => {
    const desk = await openDesk({ provider: 'whatsapp', channelSettings: { awaitReceipt: '1h' } });
    for (const text of ['One', 'Two', 'Three']) desk.chat.say(text);
    await desk.read();
    await expect.poll(desk.statuses).toEqual(['sent', 'queued', 'queued']);
    await desk.provider.receipt(desk.sent()[0], 'sent');
    expect(desk.customerGot()).toEqual(['One']);
    await desk.provider.receipt(desk.sent()[0], 'read');
    await expect.poll(desk.statuses).toEqual(['read', 'sent', 'queued']);

    desk.config.channels.care.awaitReceipt = '50ms';
    await desk.restart();
    desk.chat.say('Four');
    await desk.provider.receipt(desk.sent()[1], 'failed', 'recipient');
    await expect.poll(() => desk.customerGot()).toEqual(['One', 'Two', 'Three', 'Four']);
  });

  test('the cap stops a loop with an auto-responder, and spares other customers', async () => {
    const desk = await startDesk({ channelSettings: { messagesPerMinute: 5 } });
    desk.provider.events$.subscribe(({ message }) => message?.to === ADA && desk.write('I am away'));
    await desk.write('Hi');
    await expect.poll(desk.deadLetters).toMatchObject([{ reason: 'flood' }, { reason: 'flood' }]);
    await desk.open('Hi', BEN);
    await desk.drained();
    expect(desk.botGot()).toHaveLength(5);
    expect(desk.customerGot()).toHaveLength(6);
  });
});

test('a receipt that says our permission is gone raises the credentials alarm, and the reply is kept', async () => {
  const desk = await openDesk({ provider: 'whatsapp' });
  const body = JSON.parse(desk.provider.composeReceipt(await desk.say('One'), 'failed').body);
  body.entry[0].changes[0].value.statuses[0].errors[0].code = 131005;
  await desk.provider.deliver(desk.provider.sign(JSON.stringify(body)));

  await expect.poll(() => desk.customerGot()).toEqual(['One', 'One']);
  expect(await desk.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(1);
});
