import { describe, expect, test } from 'vitest';
import { ADA, BEN, echoBot, startHarness } from '../support/harness.js';
import { allThatCustomerGot, endReasons, gate, logged, recordCallTimes, UNDELIVERED } from '../support/helpers.js';

const failing = (text, fault) => (request) => (request.activity.text === text ? fault : undefined);

async function expectOneRoundTrip(harness, ...texts) {
  await expect.poll(() => harness.customerGot()).toEqual(texts.map((text) => `You said: ${text}`));
  await harness.drained();
  expect(harness.botGot()).toEqual(texts);
  expect(await harness.deadLetters()).toEqual([]);
}

describe('a post that did not happen', () => {
  test('waits while Direct Line is out of reach, and the webhook does not', async () => {
    const harness = await startHarness();
    await harness.directLine.down();
    await harness.write('one');
    await harness.write('two');
    await expect.poll(() => logged(harness, 'will try again').length).toBeGreaterThan(2);
    await harness.directLine.up();

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(harness.directLine.conversations).toHaveLength(1);
  });

  test.each([429, 503])('is tried again after a %i, ahead of later messages', async (status) => {
    const harness = await startHarness();
    harness.directLine.failNext('post', { status }, 7);
    await harness.write('one');
    await harness.write('two');
    await expectOneRoundTrip(harness, 'one', 'two');
  });

  test('honours Retry-After, and adds no read to the load meanwhile', async () => {
    const harness = await startHarness({ botSettings: { poll: { interval: '10m' } } });
    const reads = recordCallTimes(harness, 'read');
    const posts = recordCallTimes(harness, 'post', (count) =>
      count === 1 ? { status: 429, retryAfter: 1 } : undefined,
    );
    await harness.write('one');
    await expect.poll(() => logged(harness, 'will try again')).toHaveLength(1);
    await harness.write('two');

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(posts[1] - posts[0]).toBeGreaterThanOrEqual(1000);
    expect(reads[0]).toBeGreaterThanOrEqual(posts[1]);
  });

  test('is given up in the end, and the customer is told', async () => {
    const harness = await startHarness({ timing: { giveUpAfter: 200 } });
    harness.directLine.setFault('post', { status: 503 });
    await harness.write('one');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED]);
    expect(await harness.deadLetters()).toMatchObject([{ reason: 'expired', cause: expect.stringContaining('503') }]);
  });

  test.each([{ status: 500 }, { status: 502 }, { reset: true, stored: true }, { body: '<h1>Sign in</h1>' }])(
    'survives a start that fails with %j',
    async (fault) => {
      const harness = await startHarness();
      harness.directLine.failNext('start', fault, 2);
      await harness.write('one');
      await expectOneRoundTrip(harness, 'one');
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
    const harness = await startHarness({ timing });
    harness.directLine.failNext('post', { ...fault, ...effect });
    await harness.write('one');
    await harness.write('two');

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(harness.directLine.requests.post).toBe(posts);
  });
});

describe('a post whose outcome is unknown', () => {
  test('becomes a dead letter after five tries, and the next message goes on', async () => {
    const harness = await startHarness();
    harness.directLine.setFault('post', failing('one', { status: 500 }));
    await harness.write('one');
    await harness.write('two');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(harness.directLine.requests.post).toBe(6);
    expect(await harness.deadLetters()).toMatchObject([{ direction: 'in', reason: 'unknown' }]);
  });

  test('is not repeated while the conversation cannot be read, nor read sooner than Retry-After allows', async () => {
    const harness = await startHarness({ botSettings: { receive: 'poll', poll: { interval: '10m' } } });
    harness.directLine.failNext('post', { status: 504, stored: true, handed: true });
    const reads = recordCallTimes(harness, 'read', (count) =>
      count === 1 ? { status: 429, retryAfter: 1 } : undefined,
    );
    await harness.write('one');
    await harness.write('two');

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(reads[1] - reads[0]).toBeGreaterThanOrEqual(1000);
  });

  test('has its echo found on the last of many pages', async () => {
    const harness = await startHarness({ bot: null, directLineOptions: { pageSize: 2, streamMode: 'silent' } });
    const conversation = await harness.open('one');
    harness.directLine.setFault('post', () => {
      for (let index = 0; index < 9; index++) conversation.say({ type: 'event', name: 'noise' });
      return { status: 504, stored: true, handed: true };
    });
    await harness.write('two');
    await harness.drained();
    expect(harness.botGot()).toEqual(['one', 'two']);
  });
});

describe.each([
  ['echoed', true],
  ['not echoed', false],
])('a quick 502 that is %s', (_, stored) => {
  test('is posted again with a new marker until the bot has it', async () => {
    const harness = await startHarness();
    const markers = [];
    harness.directLine.setFault('post', ({ activity }) =>
      markers.push(activity.channelData.clientActivityID) <= 2 ? { status: 502, stored } : undefined,
    );
    await harness.write('one');

    await expectOneRoundTrip(harness, 'one');
    expect(new Set(markers).size).toBe(3);
  });

  test('ends as a dead letter if the bot never takes it', async () => {
    const harness = await startHarness();
    harness.directLine.setFault('post', failing('one', { status: 502, stored }));
    await harness.write('one');
    await harness.write('two');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(harness.botGot()).toEqual(['two']);
    expect(await harness.deadLetters()).toMatchObject([{ reason: 'bot_error' }]);
  });
});

describe('a post that is refused', () => {
  test.each([400, 413])('with %i is a dead letter at once, with a log line and a metric', async (status) => {
    const harness = await startHarness();
    harness.directLine.failNext('post', { status });
    await harness.write('one');
    await harness.write('two');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED, 'You said: two']);
    expect(harness.directLine.requests.post).toBe(2);
    const [{ id }] = await harness.deadLetters();
    expect(logged(harness, 'dead letter')).toMatchObject([{ level: 'error', messageId: id, reason: 'rejected' }]);
    expect(await harness.metric('relay_dead_letters_total', { direction: 'in', reason: 'rejected' })).toBe(1);
  });

  test('is reported to the customer once, until a message gets through', async () => {
    const harness = await startHarness();
    harness.directLine.setFault('post', failing('bad', { status: 400 }));
    for (const text of ['bad', 'bad', 'bad', 'good']) await harness.write(text);
    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED, 'You said: good']);
    await harness.write('bad');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED, 'You said: good', UNDELIVERED]);
    expect(await harness.deadLetters()).toHaveLength(4);
  });
});

describe('a conversation that Direct Line does not know', () => {
  test('is replaced when a post finds it gone', async () => {
    const harness = await startHarness();
    await harness.open('one');
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    harness.directLine.failNext('post', { status: 404 });
    await harness.write('two');

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(harness.directLine.conversations.map(({ received }) => received.length)).toEqual([1, 1]);
  });

  test.each([false, true])('is replaced only once (startConversation: %s)', async (startConversation) => {
    const harness = await startHarness({ botSettings: { startConversation } });
    harness.directLine.setFault('post', { status: 404 });
    await harness.write('one');

    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED]);
    expect(await harness.deadLetters()).toMatchObject([{ reason: 'conversation_unknown' }]);
    // The greeting is the first to find its conversation gone.
    expect(harness.directLine.conversations).toHaveLength(startConversation ? 3 : 2);
  });

  test('is closed with a warning when a read finds it gone', async () => {
    const harness = await startHarness();
    const conversation = await harness.open('one');
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    conversation.forget();
    await expect.poll(() => logged(harness, 'conversation ended')).toMatchObject([{ reason: 'lost', level: 'warn' }]);
    expect(await harness.metric('relay_open_conversations')).toBe(0);
    await harness.write('two');
    await expectOneRoundTrip(harness, 'one', 'two');
  });

  test.each([
    { body: '<h1>No</h1>' },
    { body: '{"message":"Not Found"}' },
    { code: 'NotFound', message: 'Not Found' },
    { code: 'BadArgument', message: 'No such route.' },
    { code: 'NotFound', message: 'Nothing at /v3/directline/conversations/a/activities' },
  ])('is not presumed from the 404 of a proxy, a wrong host or a wrong path: %j', async (answer) => {
    const harness = await startHarness();
    for (const route of ['post', 'read']) harness.directLine.failNext(route, { status: 404, ...answer }, 2);
    await harness.write('one');
    await expectOneRoundTrip(harness, 'one');
    expect(endReasons(harness)).toEqual([]);
  });
});

describe('refused credentials', () => {
  test.each([
    ['directline', (harness) => (harness.directLine.secret = 'a-newer-secret')],
    ['provider', (harness) => (harness.provider.fault = 'unauthorized')],
  ])('at the %s keep the queue however long it takes, and raise the alarm', async (side, refuse) => {
    const harness = await startHarness({ timing: { giveUpAfter: 50 } });
    refuse(harness);
    await harness.write('one');
    await harness.write('two');
    await expect.poll(() => logged(harness, 'will try again').length).toBeGreaterThan(3);
    expect(await harness.metric('relay_credentials_refused', { side })).toBe(1);
    expect(await harness.metric('relay_alarms_total', { alarm: 'credentials_refused' })).toBe(1);
    harness.directLine.secret = harness.config.bots.support.secret;
    harness.provider.fault = undefined;

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(await harness.metric('relay_credentials_refused')).toBe(0);
  });

  test('are tried again at once by a start with the right secret', async () => {
    const timing = { firstRefusedRetry: 600_000, longestRefusedRetry: 600_000 };
    const harness = await startHarness({ timing, botSettings: { secret: 'a-wrong-secret' } });
    await harness.write('one');
    await expect.poll(() => logged(harness, 'will try again')).toMatchObject([{ reason: 'credentials' }]);
    harness.config.bots.support.secret = harness.directLine.secret;
    await harness.restart();
    await expectOneRoundTrip(harness, 'one');
  });

  test('name the right host when the region is wrong', async () => {
    const harness = await startHarness();
    harness.directLine.failNext('start', { status: 403, code: 'RegionNotAllowed', message: 'Use the Europe region' });
    await harness.write('one');
    await expectOneRoundTrip(harness, 'one');
    expect(harness.logs.find((line) => line.alarm).cause).toContain('https://europe.directline.botframework.com');
  });
});

test('a reader outlives every kind of failed read', async () => {
  const harness = await startHarness();
  const faults = [400, 401, 403, 429, 500, 502, 503, 204].map((status) => ({ status }));
  for (const fault of [...faults, { reset: true }, { body: '<html>' }, { body: '{"activities":7}' }]) {
    harness.directLine.failNext('read', fault);
  }
  const conversation = await harness.open('one');

  expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one']);
  expect(endReasons(harness)).toEqual([]);
});

describe('a send', () => {
  test('that can be retried makes its own conversation wait, and no other', async () => {
    const harness = await startHarness();
    harness.provider.fault = ({ text }) => (text === 'You said: one' ? 'down' : undefined);
    await harness.write('one');
    await harness.write('two');
    await expect.poll(() => logged(harness, 'reply stored')).toHaveLength(2);
    await harness.write('hi', BEN);
    await expect.poll(() => harness.customerGot(BEN)).toEqual(['You said: hi']);
    expect(harness.customerGot(ADA)).toEqual([]);

    harness.provider.fault = undefined;
    await expectOneRoundTrip(harness, 'one', 'two');
  });

  test('that fails for too long is a dead letter, and the bot is told', async () => {
    const harness = await startHarness({ channelSettings: { replyExpiry: '200ms' } });
    harness.provider.fault = 'down';
    await harness.write('one');
    await expect.poll(() => harness.received().at(-1)).toMatchObject({ type: 'event', name: 'deliveryFailed' });
    expect(await harness.deadLetters()).toMatchObject([{ direction: 'out', reason: 'expired' }]);
  });

  test.each([
    ['resend', ['You said: one', 'You said: one', 'You said: two'], []],
    ['hold', ['You said: one', 'You said: two'], [{ direction: 'out', reason: 'unknown' }]],
  ])('with no answer and no receipt follows onUnknownSend: %s', async (onUnknownSend, got, deadLetters) => {
    const harness = await startHarness({ channelSettings: { onUnknownSend } });
    harness.provider.failNext('drop');
    await harness.write('one');
    await harness.write('two');
    await expect.poll(() => harness.customerGot()).toEqual(got);
    expect(await harness.deadLetters()).toMatchObject(deadLetters);
  });

  test('with no answer is settled by its receipt', async () => {
    const harness = await startHarness({ providerOptions: { receipts: true }, timing: { receiptWait: 600_000 } });
    harness.provider.failNext('drop');
    await harness.write('one');
    await harness.write('two');
    await expectOneRoundTrip(harness, 'one', 'two');
  });

  test('that is rejected for its buttons goes as plain text', async () => {
    const harness = await startHarness({ bot: null });
    harness.provider.fault = ({ choices }) => (choices ? 'content' : undefined);
    const actions = ['Red', 'Blue'].map((title) => ({ type: 'imBack', title, value: title }));
    (await harness.open()).say({ text: 'Which?', suggestedActions: { actions } });

    await expect.poll(() => harness.customerGot()).toEqual([expect.stringMatching(/^Which\?\s+1\. Red\n2\. Blue/)]);
    expect(await harness.deadLetters()).toEqual([]);
  });

  test('that is rejected outright is a dead letter, and the next goes on', async () => {
    const harness = await startHarness();
    harness.provider.failNext('recipient');
    await harness.write('one');
    await harness.write('two');
    await expect.poll(() => harness.customerGot()).toEqual(['You said: two']);
    expect(await harness.deadLetters()).toMatchObject([{ direction: 'out', reason: 'recipient' }]);
  });
});

test('a store that fails in the middle of a post refuses webhooks, and then goes on with nothing twice', async () => {
  const turn = gate();
  const harness = await startHarness({ bot: (...turnOf) => turn.opened.then(() => echoBot(...turnOf)) });
  await harness.open('one');
  await harness.query('alter table messages rename to elsewhere');
  turn.open();
  const webhook = harness.provider.compose({ from: ADA, text: 'two' });
  expect(await harness.provider.deliver(webhook)).toBe(503);
  await expect.poll(() => harness.metric('relay_errors_total', { source: 'store' })).toBeGreaterThan(5);
  expect(harness.logs).toContainEqual(expect.objectContaining({ level: 'error', msg: 'the store is failing' }));

  await harness.query('alter table elsewhere rename to messages');
  expect(await harness.provider.deliver(webhook)).toBe(200);
  await expectOneRoundTrip(harness, 'one', 'two');
});

describe('what is gone from the settings', () => {
  test("a channel's queue is kept, the start says so, and it moves when the channel is back", async () => {
    const harness = await startHarness();
    harness.directLine.setFault('post', { status: 503 });
    await harness.write('one');
    const { channels } = harness.config;
    harness.config.channels = { other: channels.care };
    await harness.restart();
    harness.directLine.clearFaults();
    await expect
      .poll(() => harness.logs.filter(({ msg }) => msg.startsWith('a channel is gone')))
      .toMatchObject([{ level: 'warn', channel: 'care', depth: 1 }]);
    expect(harness.botGot()).toEqual([]);

    harness.config.channels = channels;
    await harness.restart();
    await expectOneRoundTrip(harness, 'one');
  });

  test("a bot is named at the start, and new messages go to the channel's present bot", async () => {
    const harness = await startHarness();
    await harness.open('one');
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    harness.config.bots = { renamed: harness.config.bots.support };
    await harness.restart();
    await expect
      .poll(() => harness.logs.filter(({ msg }) => msg.startsWith('a bot is gone')))
      .toMatchObject([{ bot: 'support' }]);
    await harness.write('two');

    await expectOneRoundTrip(harness, 'one', 'two');
    expect(harness.directLine.conversations).toHaveLength(2);
    expect(endReasons(harness)).toEqual(['moved']);
  });
});
