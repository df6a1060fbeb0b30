import { describe, expect, test } from 'vitest';
import { deliver, form, menu, startChat } from '../../support/chat.js';
import { ADA, BEN, echoBot, startHarness } from '../../support/harness.js';

const DAY = 86_400_000;
const reopenTemplate = { name: 'follow_up', language: 'en', parameters: ['{{customer.name}}'] };
const withTemplate = { provider: 'whatsapp', channelSettings: { reopenTemplate } };
const shown = (harness) => harness.sent().map(({ text, template }) => text ?? `template ${template.name}`);

/** MessageBird's `message.updated`, which has our reference and no code. */
function failWithoutCode(harness, { id, reference }) {
  const message = { id, trackId: reference, direction: 'sent', status: 'failed' };
  return deliver(harness, { type: 'message.updated', message });
}

describe('receipts', () => {
  test('never move a message backwards, in any order', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const orders = ['read delivered sent', 'delivered sent failed', 'failed sent failed', 'failed delivered'];
    for (const order of orders) {
      const message = await harness.say(order);
      for (const status of order.split(' ')) await harness.provider.receipt(message, status, 'recipient');
    }
    expect(await harness.statuses()).toEqual(['read', 'delivered', 'failed', 'delivered']);
  });

  test("count when they come before the send's response, or in its place", async () => {
    const harness = await startChat({ timing: { receiptWait: 60_000 } });
    harness.provider.failNext('drop');
    harness.chat.say('Unanswered');
    await expect.poll(() => harness.sent()).toHaveLength(1);
    // The report names only MessageBird's id, which the echo then ties to our reference.
    await harness.provider.receipt(harness.sent()[0], 'failed', 'recipient');
    await harness.provider.echo(harness.sent()[0]);
    expect(await harness.reasons()).toEqual(['recipient']);

    harness.provider.events$.subscribe(
      ({ message }) => message && harness.provider.receipt(message, 'failed', 'other'),
    );
    await harness.say('Overtaken');
    await expect.poll(harness.reasons).toEqual(['recipient', 'other']);
    expect(harness.sent()).toHaveLength(2);
  });

  test('of a transient error bring the message again, but not without end', async () => {
    const harness = await startChat({ provider: 'whatsapp', timing: { longestRetry: 20 } });
    harness.provider.events$.subscribe(
      ({ message }) => message && harness.provider.receipt(message, 'failed', 'throttled'),
    );
    harness.chat.say('One');
    await expect.poll(harness.failures).toMatchObject([{ value: { cause: expect.stringContaining('131056') } }]);
    expect(harness.sent()).toHaveLength(10);
  });

  test('fail a retried dead letter again, also where every attempt has one id', async () => {
    const harness = await startChat({ provider: 'webhook' });
    await harness.provider.receipt(await harness.say('One'), 'failed', 'recipient');
    const [{ id }] = await harness.deadLetters();
    expect((await harness.request(`/api/v1/dead-letters/${id}/retry`, { method: 'POST' })).ok).toBe(true);
    await expect.poll(harness.statuses).toEqual(['sent']);
    await harness.provider.receipt(harness.sent()[0], 'failed', 'other');
    expect(await harness.reasons()).toEqual(['other']);
  });

  test('of a message that was refused at once do not make it sent', async () => {
    const harness = await startChat();
    harness.provider.failNext('recipient');
    harness.chat.say('Refused');
    await expect.poll(harness.reasons).toEqual(['recipient']);
    const [{ id: reference }] = await harness.deadLetters();
    await harness.provider.echo({ id: 'theirs', reference, to: ADA });
    expect(await harness.statuses()).toEqual(['failed']);
  });

  test("make one outcome of MessageBird's two reports of a failure, in either order", async () => {
    const harness = await startChat({ timing: { errorCodeWait: 60_000 } });
    const first = await harness.say('One');
    await failWithoutCode(harness, first);
    await harness.provider.receipt(first, 'failed', 'recipient');
    const second = await harness.say('Two');
    await harness.provider.receipt(second, 'failed', 'recipient');
    await failWithoutCode(harness, second);
    await harness.drained();

    expect(await harness.reasons()).toEqual(['recipient', 'recipient']);
    expect(await harness.metric('relay_dead_letters_total')).toBe(2);
    expect(harness.failures()).toHaveLength(1);
  });

  test('count without an error code if none comes, and a very late one still holds the reply', async () => {
    const harness = await startChat({ channelSettings: { reopenTemplate }, timing: { errorCodeWait: 50 } });
    const message = await harness.say('One');
    await failWithoutCode(harness, message);
    await expect.poll(harness.reasons).toEqual(['other']);
    await harness.provider.receipt(message, 'failed', 'window_closed');
    await expect.poll(harness.statuses).toEqual(['held', 'sent']);
  });
});

describe('deliveryFailed', () => {
  test('is an event that names the activity and the cause', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    await harness.provider.receipt(await harness.say('It ships today.'), 'failed', 'recipient');
    const value = { activityId: harness.chat.log[1].id, reason: 'recipient', text: 'It ships today.' };
    await expect.poll(harness.failures).toMatchObject([{ type: 'event', value }]);
  });

  test('can be a message for the agent, which a bot that answers it cannot make loop', async () => {
    const harness = await startChat({ channelSettings: { reportFailures: 'message' } });
    harness.directLine.bot = echoBot;
    harness.provider.fault = 'recipient';
    for (const round of [1, 2]) {
      await harness.write('Hi');
      await expect.poll(harness.reasons).toHaveLength(2 * round);
      await harness.drained();
      expect(harness.failures()).toHaveLength(round);
    }
    expect(harness.failures()[0].text).toMatch(/^\[Not delivered: "You said: Hi"\] MessageBird answered 422/);
  });
});

describe('the 24-hour window', () => {
  test('known to be closed sends the template once, and holds replies in order across a restart', async () => {
    const harness = await startChat({ ...withTemplate, hello: { name: 'Ada', sentAt: Date.now() - DAY - 1000 } });
    for (const text of ['One', 'Two', 'Three']) harness.chat.say(text);
    await harness.read();
    await harness.drained();
    expect(harness.sent()).toMatchObject([{ template: { name: 'follow_up', parameters: ['Ada'] } }]);

    await harness.restart();
    await harness.tell('Back again');
    expect(shown(harness)).toEqual(['template follow_up', 'One', 'Two', 'Three']);
    expect(harness.failures()).toEqual([]);
  });

  test.each(['whatsapp', 'twilio', 'vonage', 'bird', 'messagebird'])(
    'shown closed by a refusal or a late receipt holds that reply too (%s)',
    async (provider) => {
      const harness = await startChat({ ...withTemplate, provider, transport: 'whatsapp' });
      harness.provider.failNext('window_closed');
      await harness.say('One');
      await harness.tell('Back');
      expect(shown(harness)).toEqual(['template follow_up', 'One']);

      for (const message of [await harness.say('Two'), await harness.say('Three')])
        await harness.provider.receipt(message, 'failed', 'window_closed');
      harness.chat.say('Four');
      await harness.read();
      await harness.drained();
      await harness.tell('Back');
      expect(shown(harness).slice(4)).toEqual(['template follow_up', 'Two', 'Three', 'Four']);
    },
  );

  test('does not take the message that reopens it as the answer to a held form', async () => {
    const harness = await startChat(withTemplate);
    const question = await harness.say(form({ id: 'name' }));
    await harness.nextAfter(() => harness.provider.receipt(question, 'failed', 'window_closed'));
    expect(await harness.tell('I am back')).toMatchObject([{ text: 'I am back' }]);
    expect(harness.sent().at(-1).text).toBe(question.text);
    expect(await harness.tell('Ada')).toMatchObject([{ value: { name: 'Ada' } }]);
  });

  test('sends no template to a customer who has written meanwhile', async () => {
    const harness = await startChat({ ...withTemplate, hello: { sentAt: Date.now() - 2 * DAY } });
    harness.provider.fault = ({ template }) => template && 'down';
    harness.chat.say('One');
    await expect.poll(harness.statuses).toContain('held');
    await harness.tell('Back');
    expect(shown(harness)).toEqual(['One']);
  });

  test.each([
    ['without a template', {}],
    ['after holdFor', { reopenTemplate, holdFor: '100ms' }],
  ])('makes a dead letter %s', async (_, channelSettings) => {
    const harness = await startChat({ provider: 'whatsapp', channelSettings });
    harness.provider.failNext('window_closed');
    harness.chat.say(menu('Which?', 'Track'));
    await expect.poll(harness.failures).toMatchObject([{ value: { reason: 'window_closed' } }]);
    expect(await harness.tell('1')).toMatchObject([{ text: '1' }]);
    expect(await harness.reasons()).toEqual(['window_closed']);
  });
});

describe('rate limits', () => {
  test('a split reply that is throttled half way goes on after a restart, each part once', async () => {
    const harness = await startChat({ provider: 'whatsapp' });
    const parts = ['a', 'b', 'c'].map((letter) => letter.repeat(3000));
    harness.provider.retryAfterSeconds = 0;
    harness.provider.fault = ({ text }) => (text.startsWith('b') ? 'throttled' : undefined);
    harness.chat.say(parts.join('\n\n'));
    await expect.poll(() => harness.metric('relay_calls_total', { call: 'send', outcome: 'retry' })).toBeGreaterThan(0);
    await harness.stop();
    harness.provider.fault = undefined;
    await harness.restart();
    await harness.drained();
    expect(harness.customerGot().map((part) => part.trim())).toEqual(parts);
  });

  test('sendRate is shared by all the customers of a number', async () => {
    const harness = await startHarness({ bot: null, channelSettings: { sendRate: 10 } });
    const chats = [await harness.open('Hi', ADA), await harness.open('Hi', BEN)];
    const start = Date.now();
    for (const chat of chats) for (const text of ['1', '2', '3']) chat.say(text);
    await expect.poll(() => harness.provider.sent).toHaveLength(6);
    expect(Date.now() - start).toBeGreaterThan(480);
  });

  test('awaitReceipt keeps the next message until delivery, failure or its time', async () => {
    const harness = await startChat({ provider: 'whatsapp', channelSettings: { awaitReceipt: '1h' } });
    for (const text of ['One', 'Two', 'Three']) harness.chat.say(text);
    await harness.read();
    await expect.poll(harness.statuses).toEqual(['sent', 'queued', 'queued']);
    await harness.provider.receipt(harness.sent()[0], 'sent');
    expect(harness.customerGot()).toEqual(['One']);
    await harness.provider.receipt(harness.sent()[0], 'read');
    await expect.poll(harness.statuses).toEqual(['read', 'sent', 'queued']);

    harness.config.channels.care.awaitReceipt = '50ms';
    await harness.restart();
    harness.chat.say('Four');
    await harness.provider.receipt(harness.sent()[1], 'failed', 'recipient');
    await expect.poll(() => harness.customerGot()).toEqual(['One', 'Two', 'Three', 'Four']);
  });

  test('the cap stops a loop with an auto-responder, and spares other customers', async () => {
    const harness = await startHarness({ channelSettings: { messagesPerMinute: 5 } });
    harness.provider.events$.subscribe(({ message }) => message?.to === ADA && harness.write('I am away'));
    await harness.write('Hi');
    await expect.poll(harness.deadLetters).toMatchObject([{ reason: 'flood' }, { reason: 'flood' }]);
    await harness.open('Hi', BEN);
    await harness.drained();
    expect(harness.botGot()).toHaveLength(5);
    expect(harness.customerGot()).toHaveLength(6);
  });
});

test('a receipt that says our permission is gone raises the credentials alarm, and the reply is kept', async () => {
  const harness = await startChat({ provider: 'whatsapp' });
  const body = JSON.parse(harness.provider.composeReceipt(await harness.say('One'), 'failed').body);
  body.entry[0].changes[0].value.statuses[0].errors[0].code = 131005;
  await harness.provider.deliver(harness.provider.sign(JSON.stringify(body)));

  await expect.poll(() => harness.customerGot()).toEqual(['One', 'One']);
  expect(await harness.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(1);
});
