import { describe, expect, test } from 'vitest';
import { ADA, BEN, echoBot, startDesk } from '../support/desk.js';
import { allThatCustomerGot, endings, gate, logged, timesOf, UNDELIVERED } from '../support/reading.js';

const failing = (text, fault) => (request) => (request.activity.text === text ? fault : undefined);

async function expectOneRoundTrip(desk, ...texts) {
  await expect.poll(() => desk.customerGot()).toEqual(texts.map((text) => `You said: ${text}`));
  await desk.drained();
  expect(desk.botGot()).toEqual(texts);
  expect(await desk.deadLetters()).toEqual([]);
}

describe('a post that did not happen', () => {
  test('waits while Direct Line is out of reach, and the webhook does not', async () => {
    const desk = await startDesk();
    await desk.directLine.down();
    await desk.write('one');
    await desk.write('two');
    await expect.poll(() => logged(desk, 'will try again').length).toBeGreaterThan(2);
    await desk.directLine.up();

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(desk.directLine.conversations).toHaveLength(1);
  });

  test.each([429, 503])('is tried again after a %i, ahead of later messages', async (status) => {
    const desk = await startDesk();
    desk.directLine.failNext('post', { status }, 7);
    await desk.write('one');
    await desk.write('two');
    await expectOneRoundTrip(desk, 'one', 'two');
  });

  test('honours Retry-After, and adds no read to the load meanwhile', async () => {
    const desk = await startDesk({ botSettings: { poll: { interval: '10m' } } });
    const reads = timesOf(desk, 'read');
    const posts = timesOf(desk, 'post', (count) => (count === 1 ? { status: 429, retryAfter: 1 } : undefined));
    await desk.write('one');
    await expect.poll(() => logged(desk, 'will try again')).toHaveLength(1);
    await desk.write('two');

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(posts[1] - posts[0]).toBeGreaterThanOrEqual(1000);
    expect(reads[0]).toBeGreaterThanOrEqual(posts[1]);
  });

  test('is given up in the end, and the customer is told', async () => {
    const desk = await startDesk({ timing: { giveUpAfter: 200 } });
    desk.directLine.setFault('post', { status: 503 });
    await desk.write('one');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED]);
    expect(await desk.deadLetters()).toMatchObject([{ reason: 'expired', cause: expect.stringContaining('503') }]);
  });

  test.each([{ status: 500 }, { status: 502 }, { reset: true, stored: true }, { body: '<h1>Sign in</h1>' }])(
    'survives a start that fails with %j',
    async (fault) => {
      const desk = await startDesk();
      desk.directLine.failNext('start', fault, 2);
      await desk.write('one');
      await expectOneRoundTrip(desk, 'one');
    },
  );
});

describe.each([
  ['a time-out', { stall: true }, { postTimeout: 1500 }],
  ['a reset', { reset: true }],
  ['a 500', { status: 500 }],
  ['a 504', { status: 504 }],
  ['a slow 502', { status: 502, delayMs: 60 }, { quickBotError: 30 }],
  ["a proxy's page with status 200", { body: '<h1>Sign in</h1>' }],
])('a post whose outcome is unknown after %s', (_, fault, timing = {}) => {
  test.each([
    ['is not repeated if its echo shows', { stored: true, handed: true }, 2],
    ['is repeated if there is no echo', {}, 3],
  ])('%s', async (_, effect, posts) => {
    const desk = await startDesk({ timing });
    desk.directLine.failNext('post', { ...fault, ...effect });
    await desk.write('one');
    await desk.write('two');

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(desk.directLine.requests.post).toBe(posts);
  });
});

describe('a post whose outcome is unknown', () => {
  test('becomes a dead letter after five tries, and the next message goes on', async () => {
    const desk = await startDesk();
    desk.directLine.setFault('post', failing('one', { status: 500 }));
    await desk.write('one');
    await desk.write('two');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(desk.directLine.requests.post).toBe(6);
    expect(await desk.deadLetters()).toMatchObject([{ direction: 'in', reason: 'unknown' }]);
  });

  test('is not repeated while the conversation cannot be read, nor read sooner than Retry-After allows', async () => {
    const desk = await startDesk({ botSettings: { receive: 'poll', poll: { interval: '10m' } } });
    desk.directLine.failNext('post', { status: 504, stored: true, handed: true });
    const reads = timesOf(desk, 'read', (count) => (count === 1 ? { status: 429, retryAfter: 1 } : undefined));
    await desk.write('one');
    await desk.write('two');

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(reads[1] - reads[0]).toBeGreaterThanOrEqual(1000);
  });

  test('has its echo found on the last of many pages', async () => {
    const desk = await startDesk({ bot: null, directLineOptions: { pageSize: 2, streamMode: 'silent' } });
    const conversation = await desk.open('one');
    desk.directLine.setFault('post', () => {
      for (let index = 0; index < 9; index++) conversation.say({ type: 'event', name: 'noise' });
      return { status: 504, stored: true, handed: true };
    });
    await desk.write('two');
    await desk.drained();
    expect(desk.botGot()).toEqual(['one', 'two']);
  });
});

describe.each([
  ['echoed', true],
  ['not echoed', false],
])('a quick 502 that is %s', (_, stored) => {
  test('is posted again with a new marker until the bot has it', async () => {
    const desk = await startDesk();
    const markers = [];
    desk.directLine.setFault('post', ({ activity }) =>
      markers.push(activity.channelData.clientActivityID) <= 2 ? { status: 502, stored } : undefined,
    );
    await desk.write('one');

    await expectOneRoundTrip(desk, 'one');
    expect(new Set(markers).size).toBe(3);
  });

  test('ends as a dead letter if the bot never takes it', async () => {
    const desk = await startDesk();
    desk.directLine.setFault('post', failing('one', { status: 502, stored }));
    await desk.write('one');
    await desk.write('two');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(desk.botGot()).toEqual(['two']);
    expect(await desk.deadLetters()).toMatchObject([{ reason: 'bot_error' }]);
  });
});

describe('a post that is refused', () => {
  test.each([400, 413])('with %i is a dead letter at once, with a log line and a metric', async (status) => {
    const desk = await startDesk();
    desk.directLine.failNext('post', { status });
    await desk.write('one');
    await desk.write('two');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(desk.directLine.requests.post).toBe(2);
    const [{ id }] = await desk.deadLetters();
    expect(logged(desk, 'dead letter')).toMatchObject([{ level: 'error', messageId: id, reason: 'rejected' }]);
    expect(await desk.metric('relay_dead_letters_total', { direction: 'in', reason: 'rejected' })).toBe(1);
  });

  test('is reported to the customer once, until a message gets through', async () => {
    const desk = await startDesk();
    desk.directLine.setFault('post', failing('bad', { status: 400 }));
    for (const text of ['bad', 'bad', 'bad', 'good']) await desk.write(text);
    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED, 'You said: good']);
    await desk.write('bad');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED, 'You said: good', UNDELIVERED]);
    expect(await desk.deadLetters()).toHaveLength(4);
  });
});

describe('a conversation that Direct Line does not know', () => {
  test('is replaced when a post finds it gone', async () => {
    const desk = await startDesk();
    await desk.open('one');
    await expect.poll(() => desk.customerGot()).toHaveLength(1);
    desk.directLine.failNext('post', { status: 404 });
    await desk.write('two');

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(desk.directLine.conversations.map(({ received }) => received.length)).toEqual([1, 1]);
  });

  test.each([false, true])('is replaced only once (startConversation: %s)', async (startConversation) => {
    const desk = await startDesk({ botSettings: { startConversation } });
    desk.directLine.setFault('post', { status: 404 });
    await desk.write('one');

    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED]);
    expect(await desk.deadLetters()).toMatchObject([{ reason: 'conversation_unknown' }]);
    // The greeting is the first to find its conversation gone.
    expect(desk.directLine.conversations).toHaveLength(startConversation ? 3 : 2);
  });

  test('is closed with a warning when a read finds it gone', async () => {
    const desk = await startDesk();
    const conversation = await desk.open('one');
    await expect.poll(() => desk.customerGot()).toHaveLength(1);
    conversation.forget();
    await expect.poll(() => logged(desk, 'conversation ended')).toMatchObject([{ reason: 'lost', level: 'warn' }]);
    expect(await desk.metric('relay_open_conversations')).toBe(0);
    await desk.write('two');
    await expectOneRoundTrip(desk, 'one', 'two');
  });

  test("is not presumed from a proxy's 404 page", async () => {
    const desk = await startDesk();
    for (const route of ['post', 'read']) desk.directLine.failNext(route, { status: 404, body: '<h1>No</h1>' }, 2);
    await desk.write('one');
    await expectOneRoundTrip(desk, 'one');
    expect(endings(desk)).toEqual([]);
  });
});

describe('refused credentials', () => {
  test.each([
    ['directline', (desk) => (desk.directLine.secret = 'a-newer-secret')],
    ['provider', (desk) => (desk.provider.fault = 'unauthorized')],
  ])('at the %s keep the queue however long it takes, and raise the alarm', async (side, refuse) => {
    const desk = await startDesk({ timing: { giveUpAfter: 50 } });
    refuse(desk);
    await desk.write('one');
    await desk.write('two');
    await expect.poll(() => logged(desk, 'will try again').length).toBeGreaterThan(3);
    expect(await desk.metric('relay_credentials_refused', { side })).toBe(1);
    expect(await desk.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(1);
    desk.directLine.secret = desk.config.bots.support.secret;
    desk.provider.fault = undefined;

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(await desk.metric('relay_credentials_refused')).toBe(0);
  });

  test('are tried again at once by a start with the right secret', async () => {
    const timing = { firstRefusedRetry: 600_000, longestRefusedRetry: 600_000 };
    const desk = await startDesk({ timing, botSettings: { secret: 'a-wrong-secret' } });
    await desk.write('one');
    await expect.poll(() => logged(desk, 'will try again')).toMatchObject([{ reason: 'credentials' }]);
    desk.config.bots.support.secret = desk.directLine.secret;
    await desk.restart();
    await expectOneRoundTrip(desk, 'one');
  });

  test('name the right host when the region is wrong', async () => {
    const desk = await startDesk();
    desk.directLine.failNext('start', { status: 403, code: 'RegionNotAllowed', message: 'Use the Europe region' });
    await desk.write('one');
    await expectOneRoundTrip(desk, 'one');
    expect(desk.logs.find((line) => line.alarm).cause).toContain('https://europe.directline.botframework.com');
  });
});

test('a reader outlives every kind of failed read', async () => {
  const desk = await startDesk();
  const faults = [400, 401, 403, 429, 500, 502, 503, 204].map((status) => ({ status }));
  for (const fault of [...faults, { reset: true }, { body: '<html>' }, { body: '{"activities":7}' }]) {
    desk.directLine.failNext('read', fault);
  }
  const conversation = await desk.open('one');

  expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one']);
  expect(endings(desk)).toEqual([]);
});

describe('a send', () => {
  test('that can be retried makes its own conversation wait, and no other', async () => {
    const desk = await startDesk();
    desk.provider.fault = ({ text }) => (text === 'You said: one' ? 'down' : undefined);
    await desk.write('one');
    await desk.write('two');
    await expect.poll(() => logged(desk, 'reply stored')).toHaveLength(2);
    await desk.write('hi', BEN);
    await expect.poll(() => desk.customerGot(BEN)).toEqual(['You said: hi']);
    expect(desk.customerGot(ADA)).toEqual([]);

    desk.provider.fault = undefined;
    await expectOneRoundTrip(desk, 'one', 'two');
  });

  test('that fails for too long is a dead letter, and the bot is told', async () => {
    const desk = await startDesk({ timing: { giveUpAfter: 200 } });
    desk.provider.fault = 'down';
    await desk.write('one');
    await expect.poll(() => desk.received().at(-1)).toMatchObject({ type: 'event', name: 'deliveryFailed' });
    expect(await desk.deadLetters()).toMatchObject([{ direction: 'out', reason: 'expired' }]);
  });

  test.each([
    ['resend', ['You said: one', 'You said: one', 'You said: two'], []],
    ['hold', ['You said: one', 'You said: two'], [{ direction: 'out', reason: 'unknown' }]],
  ])('with no answer and no receipt follows onUnknownSend: %s', async (onUnknownSend, got, deadLetters) => {
    const desk = await startDesk({ channelSettings: { onUnknownSend } });
    desk.provider.failNext('drop');
    await desk.write('one');
    await desk.write('two');
    await expect.poll(() => desk.customerGot()).toEqual(got);
    expect(await desk.deadLetters()).toMatchObject(deadLetters);
  });

  test('with no answer is settled by its receipt', async () => {
    const desk = await startDesk({ providerOptions: { receipts: true }, timing: { receiptWait: 600_000 } });
    desk.provider.failNext('drop');
    await desk.write('one');
    await desk.write('two');
    await expectOneRoundTrip(desk, 'one', 'two');
  });

  test('that is rejected for its buttons goes as plain text', async () => {
    const desk = await startDesk({ bot: null });
    desk.provider.fault = ({ choices }) => (choices ? 'content' : undefined);
    const actions = ['Red', 'Blue'].map((title) => ({ type: 'imBack', title, value: title }));
    (await desk.open()).say({ text: 'Which?', suggestedActions: { actions } });

    await expect.poll(() => desk.customerGot()).toEqual([expect.stringMatching(/^Which\?\s+1\. Red\n2\. Blue/)]);
    expect(await desk.deadLetters()).toEqual([]);
  });

  test('that is rejected outright is a dead letter, and the next goes on', async () => {
    const desk = await startDesk();
    desk.provider.failNext('recipient');
    await desk.write('one');
    await desk.write('two');
    await expect.poll(() => desk.customerGot()).toEqual(['You said: two']);
    expect(await desk.deadLetters()).toMatchObject([{ direction: 'out', reason: 'recipient' }]);
  });
});

test('a store that fails in the middle of a post refuses webhooks, and then goes on with nothing twice', async () => {
  const turn = gate();
  const desk = await startDesk({ bot: (...turnOf) => turn.opened.then(() => echoBot(...turnOf)) });
  await desk.open('one');
  await desk.query('alter table messages rename to elsewhere');
  turn.open();
  const webhook = desk.provider.compose({ from: ADA, text: 'two' });
  expect(await desk.provider.deliver(webhook)).toBe(503);
  await expect.poll(() => desk.metric('relay_errors_total', { source: 'store' })).toBeGreaterThan(5);
  expect(desk.logs).toContainEqual(expect.objectContaining({ level: 'error', msg: 'the store is failing' }));

  await desk.query('alter table elsewhere rename to messages');
  expect(await desk.provider.deliver(webhook)).toBe(200);
  await expectOneRoundTrip(desk, 'one', 'two');
});

describe('what is gone from the settings', () => {
  test("a channel's queue is kept, the start says so, and it moves when the channel is back", async () => {
    const desk = await startDesk();
    desk.directLine.setFault('post', { status: 503 });
    await desk.write('one');
    const { channels } = desk.config;
    desk.config.channels = { other: channels.care };
    await desk.restart();
    desk.directLine.clearFaults();
    await expect
      .poll(() => desk.logs.filter(({ msg }) => msg.startsWith('a channel is gone')))
      .toMatchObject([{ level: 'warn', channel: 'care', depth: 1 }]);
    expect(desk.botGot()).toEqual([]);

    desk.config.channels = channels;
    await desk.restart();
    await expectOneRoundTrip(desk, 'one');
  });

  test("a bot is named at the start, and new messages go to the channel's present bot", async () => {
    const desk = await startDesk();
    await desk.open('one');
    await expect.poll(() => desk.customerGot()).toHaveLength(1);
    desk.config.bots = { renamed: desk.config.bots.support };
    await desk.restart();
    await expect
      .poll(() => desk.logs.filter(({ msg }) => msg.startsWith('a bot is gone')))
      .toMatchObject([{ bot: 'support' }]);
    await desk.write('two');

    await expectOneRoundTrip(desk, 'one', 'two');
    expect(desk.directLine.conversations).toHaveLength(2);
    expect(endings(desk)).toEqual(['moved']);
  });
});
