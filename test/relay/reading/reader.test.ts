import { describe, expect, test } from 'vitest';
import { ADA, BEN, echoBot, startHarness } from '../../support/harness.js';
import {
  allThatCustomerGot,
  changeState,
  phoneNumbers,
  gate,
  stateOf,
  recordCallTimes,
  UNDELIVERED,
} from '../../support/helpers.js';

const DAY = 86_400_000;
const polling = (poll) => ({ receive: 'poll', poll: { interval: '50ms', ...poll } });

/** A busy machine only stretches a schedule, so each is checked by the least time that its reads can have taken. */
async function expectReadsNoFasterThan(harness, period, count = 4) {
  const since = Date.now();
  const reads = recordCallTimes(harness, 'read');
  await expect.poll(() => reads.length).toBeGreaterThanOrEqual(count);
  expect(reads[count - 1] - since).toBeGreaterThanOrEqual((count - 2) * period * 0.8);
}

describe('the reading schedule', () => {
  test('reads when a post returns, and once more a moment later', async () => {
    const harness = await startHarness({ bot: null, botSettings: polling({ interval: '10m' }) });
    recordCallTimes(harness, 'read', (count, { conversation }) => {
      // The first read takes two calls: the echo, then an empty page.
      if (count === 3) conversation.say('A moment later');
    });
    await harness.write('one');
    await expect.poll(() => harness.customerGot()).toEqual(['A moment later']);
  });

  test('polls every interval, also while a post is still open', async () => {
    const turn = gate();
    const harness = await startHarness({
      botSettings: polling({ interval: '150ms' }),
      bot: (_, conversation) => (conversation.say('One moment'), turn.opened),
    });
    await harness.write('one');
    await expect.poll(() => harness.customerGot()).toEqual(['One moment']);
    await expectReadsNoFasterThan(harness, 150).finally(turn.open);
  });

  test('makes only a safety read while a socket is open', async () => {
    const harness = await startHarness({ botSettings: { poll: { interval: '10ms', idleInterval: '200ms' } } });
    const conversation = await harness.open();
    await expect.poll(() => harness.metric('relay_open_sockets')).toBe(1);
    await allThatCustomerGot(harness, conversation);
    await expectReadsNoFasterThan(harness, 200, 6);
  });

  test('closes the socket and slows down when idle, and wakes up for a reply', async () => {
    const harness = await startHarness({
      botSettings: { poll: { interval: '10ms', idleAfter: '1m', idleInterval: '200ms' } },
    });
    const conversation = await harness.open();
    await allThatCustomerGot(harness, conversation);
    await changeState(harness, ({ thread }) => (thread.activeAt -= 60_000));
    await harness.restart();
    await expectReadsNoFasterThan(harness, 200);
    expect(harness.directLine.openSockets).toBe(0);

    conversation.say('Hours later');
    await expect.poll(() => harness.customerGot().at(-1)).toBe('Hours later');
    await expect.poll(() => harness.directLine.openSockets).toBe(1);
  });

  test('is ten times slower after a silent day', async () => {
    const harness = await startHarness({ botSettings: polling({ interval: '10ms', idleInterval: '25ms' }) });
    await allThatCustomerGot(harness, await harness.open());
    await changeState(harness, ({ thread }) => (thread.activeAt -= DAY));
    await harness.restart();
    await expectReadsNoFasterThan(harness, 250);
  });

  test("keeps an idle conversation's slow pace when its reads fail", async () => {
    const harness = await startHarness({ botSettings: polling({ idleAfter: '1ms', idleInterval: '300ms' }) });
    await allThatCustomerGot(harness, await harness.open());
    const reads = recordCallTimes(harness, 'read', () => ({ status: 503 }));
    await expect.poll(() => reads.length).toBeGreaterThan(2);
    expect(reads[2] - reads[0]).toBeGreaterThanOrEqual(500);
  });
});

describe('replies arrive once and in order', () => {
  test('when watermarks are null', async () => {
    const harness = await startHarness({ botSettings: polling() });
    const conversation = await harness.open('one');
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    harness.directLine.setFault('read', { nullWatermark: true });
    await harness.write('two');
    await expect.poll(() => harness.customerGot()).toHaveLength(2);
    await harness.restart();
    await harness.write('three');
    await expect.poll(() => harness.customerGot()).toHaveLength(3);
    harness.directLine.pageSize = 3;
    harness.directLine.clearFaults();

    expect(await allThatCustomerGot(harness, conversation)).toEqual([
      'You said: one',
      'You said: two',
      'You said: three',
    ]);
  });

  test('when activity ids are reused, which raises the alarm', async () => {
    const harness = await startHarness();
    harness.directLine.setFault('post', ({ activity, conversation }) => {
      if (activity.text === 'three') conversation.restartIds();
    });
    const conversation = await harness.open('one');
    for (const text of ['two', 'three']) await harness.write(text);
    await harness.drained();

    expect(await allThatCustomerGot(harness, conversation)).toEqual([
      'You said: one',
      'You said: two',
      'You said: three',
    ]);
    expect(await harness.metric('relay_alarms_total', { alarm: 'activity_id_reused' })).toBe(1);
  });

  test.each(['stream', 'poll'])('when the bot copies our channelData into them (%s)', async (receive) => {
    const harness = await startHarness({
      botSettings: { receive },
      bot: ({ text, channelData }, conversation) => conversation.say({ text: `Re: ${text}`, channelData }),
    });
    const conversation = await harness.open('one');
    await harness.write('two');
    await harness.drained();
    expect(await allThatCustomerGot(harness, conversation)).toEqual(['Re: one', 'Re: two']);
  });

  test("when the first of them has both our channelData and a file on Direct Line's own host", async () => {
    const harness = await startHarness({
      botSettings: polling({ interval: '10m' }),
      bot({ channelData }, conversation) {
        const contentUrl = harness.directLine.hostFile({ bytes: Buffer.from('picture'), contentType: 'image/png' });
        conversation.say({ channelData, attachments: [{ contentType: 'image/png', contentUrl }] });
      },
    });
    await harness.write('one');
    await expect.poll(() => harness.provider.sent[0]?.file?.url).toContain(`${harness.url}/media/`);
  });

  test('when their fields have odd types', async () => {
    const harness = await startHarness({ bot: null });
    const conversation = await harness.open();
    conversation.log.push('odd', 7, { type: 'message', text: { not: 'text' } });
    conversation.say({ text: 'Still\0 here', attachments: 'none', channelData: [1], suggestedActions: 3 });
    expect(await allThatCustomerGot(harness, conversation)).toEqual(['Still here']);
  });
});

test.each([
  ['is still there', () => undefined],
  ['has been forgotten', (conversation) => conversation.forget()],
])('a day without a read raises the alarm once, if the conversation %s', async (_, meanwhile) => {
  const harness = await startHarness({ botSettings: polling() });
  const conversation = await harness.open();
  await allThatCustomerGot(harness, conversation);
  await changeState(harness, ({ thread }) => (thread.readAt -= 2 * DAY));
  meanwhile(conversation);
  await harness.restart();
  await expect.poll(() => harness.logs.filter(({ alarm }) => alarm === 'read_gap')).toMatchObject([{ hours: 48 }]);
  await harness.open('again');
  expect(await harness.metric('relay_alarms_total', { alarm: 'read_gap' })).toBe(1);
});

describe('long texts', () => {
  test('a long reply is split between words, never inside a link or a character', async () => {
    const harness = await startHarness({ bot: null });
    const conversation = await harness.open();
    const words = Array.from({ length: 400 }, (_, index) => `👨‍👩‍👧 https://example.com/parcel/${index}`).join(' ');
    conversation.say({ text: words, textFormat: 'plain' });

    const parts = await allThatCustomerGot(harness, conversation);
    expect(parts.length).toBeGreaterThan(3);
    expect(parts.flatMap((part) => part.trim().split(' '))).toEqual(words.split(' '));
  });

  test.each([
    ['Japanese', '荷物はどこですか'.repeat(3000)],
    ['emoji', '👨‍👩‍👧'.repeat(4000)],
    ['characters that JSON escapes', '"\\\n\u0001'.repeat(6000)],
  ])('a long message in %s reaches the bot whole, in activities under 28,000 bytes', async (_, text) => {
    const harness = await startHarness({
      bot: null,
      directLineOptions: { omnichannelLimit: true },
      channelSettings: { context: { conversation: { Opening: '{{message.text}}' } } },
    });
    recordCallTimes(harness, 'post', (count) =>
      count === 2 ? { status: 504, stored: true, handed: true } : undefined,
    );
    await harness.write(text);
    await harness.write('next');

    await expect.poll(() => harness.botGot().at(-1)).toBe('next');
    expect(harness.botGot().length).toBeGreaterThan(3);
    expect(harness.botGot().join('') === `${text}next`).toBe(true);
  });

  test('a context that leaves no room for text makes a dead letter that says so', async () => {
    const conversation = Object.fromEntries(phoneNumbers(30).map((key) => [key, 'x'.repeat(1000)]));
    const harness = await startHarness({ channelSettings: { context: { conversation } } });
    await harness.write('one');
    await expect.poll(() => harness.customerGot()).toEqual([UNDELIVERED]);
    expect(await harness.deadLetters()).toMatchObject([
      { reason: 'too_large', cause: expect.stringMatching(/context/) },
    ]);
  });
});

describe('many conversations', () => {
  test('a slow or a failing one holds up no other', async () => {
    const turn = gate();
    const [failing] = phoneNumbers(1);
    const harness = await startHarness({
      settings: { limits: { posts: 2 } },
      bot: async (activity, conversation) => {
        if (activity.from.id === ADA) await turn.opened;
        echoBot(activity, conversation);
      },
    });
    harness.directLine.setFault('post', ({ activity }) =>
      activity.from.id === failing ? { status: 429, retryAfter: 600 } : undefined,
    );
    for (const from of [ADA, ADA, failing, BEN]) await harness.write('hi', from);

    await expect.poll(() => harness.customerGot(BEN)).toEqual(['You said: hi']);
    expect(harness.botGot(ADA)).toEqual(['hi']);
    turn.open();
    await expect.poll(() => harness.customerGot(ADA)).toHaveLength(2);
  });

  test('a backlog drains within the bounds on calls in flight', async () => {
    const harness = await startHarness({
      botSettings: polling({ interval: '10m' }),
      directLineOptions: { latencyMs: 15 },
      settings: { limits: { posts: 4, reads: 3 } },
    });
    const crowd = phoneNumbers(25);
    await harness.directLine.down();
    for (const text of ['one', 'two']) await Promise.all(crowd.map((from) => harness.write(text, from)));
    await harness.stop();
    await harness.directLine.up();
    await harness.restart();

    await expect.poll(() => harness.provider.sent).toHaveLength(50);
    for (const from of crowd) expect(harness.customerGot(from)).toEqual(['You said: one', 'You said: two']);
    const { start, post, read } = harness.directLine.peakInFlight;
    expect(Math.max(start, post)).toBeLessThanOrEqual(4);
    expect(Math.max(start, post)).toBeGreaterThan(1);
    expect(read).toBeLessThanOrEqual(3);
  });

  test('stuck idle reads keep to their own bound, and delay no live conversation', async () => {
    const harness = await startHarness({
      botSettings: polling({ idleInterval: '20ms' }),
      settings: { limits: { idleReads: 2 } },
    });
    await Promise.all(phoneNumbers(6).map((from) => harness.write('one', from)));
    await expect.poll(() => harness.provider.sent).toHaveLength(6);
    await harness.stop();
    for (const { id, state } of await harness.query('select id, state from conversations')) {
      await harness.query(
        `update conversations set state = '${state.replace(/"activeAt":\d+/, `"activeAt":${Date.now() - DAY / 2}`)}' where id = ${id}`,
      );
    }
    const stuck = new Set();
    harness.directLine.setFault('read', ({ conversation }) =>
      (conversation.userId ?? ADA) !== ADA && stuck.add(conversation) ? { stall: true } : undefined,
    );
    await harness.restart();
    await expect.poll(() => stuck.size).toBe(2);
    await harness.write('live');

    await expect.poll(() => harness.customerGot()).toEqual(['You said: live']);
    expect(stuck.size).toBe(2);
    await harness.directLine.down();
  });
});

describe('a customer', () => {
  test('is found by any of their addresses, and keeps their first from.id', async () => {
    const harness = await startHarness({ provider: 'whatsapp' });
    const userId = 'GB.1349120865530274';
    await harness.open('number');
    await harness.write({ text: 'both', userId });
    await expect.poll(() => harness.customerGot()).toHaveLength(2);
    await harness.write('id alone', userId);

    await expect.poll(() => harness.customerGot(userId)).toEqual(['You said: id alone']);
    expect(harness.directLine.conversations).toHaveLength(1);
    expect(
      harness.received().map(({ from, channelData }) => [from.id, channelData.customercontext.phonenumber]),
    ).toEqual(Array(3).fill([ADA.slice(1), ADA]));
  });

  test('has a conversation for each business address, and is answered from it', async () => {
    const harness = await startHarness();
    await harness.write({ text: 'whatsapp', transport: 'whatsapp' });
    await harness.write({ text: 'sms', transport: 'sms' });

    await expect.poll(() => harness.provider.sent).toHaveLength(2);
    expect(harness.directLine.conversations).toHaveLength(2);
    for (const { text, from } of harness.provider.sent) expect(from).toBe(harness.provider.businessOf(text.slice(10)));
  });
});

test('retention removes finished messages, and keeps dead letters, the queue, the conversation and seen ids', async () => {
  const harness = await startHarness({ settings: { retention: '200ms' } });
  const faults = { dead: { status: 400 }, waiting: { status: 503 } };
  harness.directLine.setFault('post', ({ activity }) => faults[activity.text]);
  const webhook = harness.provider.compose({ from: ADA, text: 'one' });
  await harness.provider.deliver(webhook);
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  for (const text of ['dead', 'waiting']) await harness.write(text);
  await expect.poll(() => harness.customerGot()).toHaveLength(2);

  await expect
    .poll(() => harness.query('select status from messages order by seq'))
    .toEqual([{ status: 'failed' }, { status: expect.stringMatching(/queued|sending/) }]);
  expect(await harness.provider.deliver(webhook)).toBe(200);
  harness.directLine.clearFaults();
  await harness.drained();
  expect(harness.botGot()).toEqual(['one', 'waiting']);
  expect((await stateOf(harness)).thread.id).toBe(harness.directLine.conversations[0].id);
});
