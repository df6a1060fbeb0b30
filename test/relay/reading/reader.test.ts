import { describe, expect, test } from 'vitest';
import { ADA, BEN, echoBot, startDesk } from '../../support/desk.js';
import {
  allThatCustomerGot,
  changeState,
  customers,
  gate,
  stateOf,
  timesOf,
  UNDELIVERED,
} from '../../support/reading.js';

const DAY = 86_400_000;
const polling = (poll) => ({ receive: 'poll', poll: { interval: '50ms', ...poll } });

/** A busy machine only stretches a schedule, so each is checked by the least time that its reads can have taken. */
async function expectReadsNoFasterThan(desk, period, count = 4) {
  const since = Date.now();
  const reads = timesOf(desk, 'read');
  await expect.poll(() => reads.length).toBeGreaterThanOrEqual(count);
  expect(reads[count - 1] - since).toBeGreaterThanOrEqual((count - 2) * period * 0.8);
}

describe('the reading schedule', () => {
  test('reads when a post returns, and once more a moment later', async () => {
    const desk = await startDesk({ bot: null, botSettings: polling({ interval: '10m' }) });
    timesOf(desk, 'read', (count, { conversation }) => {
      // The first read takes two calls: the echo, then an empty page.
      if (count === 3) conversation.say('A moment later');
    });
    await desk.write('one');
    await expect.poll(() => desk.customerGot()).toEqual(['A moment later']);
  });

  test('polls every interval, also while a post is still open', async () => {
    const turn = gate();
    const desk = await startDesk({
      botSettings: polling({ interval: '150ms' }),
      bot: (_, conversation) => (conversation.say('One moment'), turn.opened),
    });
    await desk.write('one');
    await expect.poll(() => desk.customerGot()).toEqual(['One moment']);
    await expectReadsNoFasterThan(desk, 150).finally(turn.open);
  });

  test('makes only a safety read while a socket is open', async () => {
    const desk = await startDesk({ botSettings: { poll: { interval: '10ms', idleInterval: '200ms' } } });
    const conversation = await desk.open();
    await expect.poll(() => desk.metric('relay_open_sockets')).toBe(1);
    await allThatCustomerGot(desk, conversation);
    await expectReadsNoFasterThan(desk, 200, 6);
  });

  test('closes the socket and slows down when idle, and wakes up for a reply', async () => {
    const desk = await startDesk({
      botSettings: { poll: { interval: '10ms', idleAfter: '1m', idleInterval: '200ms' } },
    });
    const conversation = await desk.open();
    await allThatCustomerGot(desk, conversation);
    await changeState(desk, ({ thread }) => (thread.activeAt -= 60_000));
    await desk.restart();
    await expectReadsNoFasterThan(desk, 200);
    expect(desk.directLine.openSockets).toBe(0);

    conversation.say('Hours later');
    await expect.poll(() => desk.customerGot().at(-1)).toBe('Hours later');
    await expect.poll(() => desk.directLine.openSockets).toBe(1);
  });

  test('is ten times slower after a silent day', async () => {
    const desk = await startDesk({ botSettings: polling({ interval: '10ms', idleInterval: '25ms' }) });
    await allThatCustomerGot(desk, await desk.open());
    await changeState(desk, ({ thread }) => (thread.activeAt -= DAY));
    await desk.restart();
    await expectReadsNoFasterThan(desk, 250);
  });

  test("keeps an idle conversation's slow pace when its reads fail", async () => {
    const desk = await startDesk({ botSettings: polling({ idleAfter: '1ms', idleInterval: '300ms' }) });
    await allThatCustomerGot(desk, await desk.open());
    const reads = timesOf(desk, 'read', () => ({ status: 503 }));
    await expect.poll(() => reads.length).toBeGreaterThan(2);
    expect(reads[2] - reads[0]).toBeGreaterThanOrEqual(500);
  });
});

describe('replies arrive once and in order', () => {
  test('when watermarks are null', async () => {
    const desk = await startDesk({ botSettings: polling() });
    const conversation = await desk.open('one');
    await expect.poll(() => desk.customerGot()).toHaveLength(1);
    desk.directLine.setFault('read', { nullWatermark: true });
    await desk.write('two');
    await expect.poll(() => desk.customerGot()).toHaveLength(2);
    await desk.restart();
    await desk.write('three');
    await expect.poll(() => desk.customerGot()).toHaveLength(3);
    desk.directLine.pageSize = 3;
    desk.directLine.clearFaults();

    expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one', 'You said: two', 'You said: three']);
  });

  test('when activity ids are reused, which raises the alarm', async () => {
    const desk = await startDesk();
    desk.directLine.setFault('post', ({ activity, conversation }) => {
      if (activity.text === 'three') conversation.restartIds();
    });
    const conversation = await desk.open('one');
    for (const text of ['two', 'three']) await desk.write(text);
    await desk.drained();

    expect(await allThatCustomerGot(desk, conversation)).toEqual(['You said: one', 'You said: two', 'You said: three']);
    expect(await desk.metric('relay_alarms_total', { alarm: 'activity_id_reused' })).toBe(1);
  });

  test.each(['stream', 'poll'])('when the bot copies our channelData into them (%s)', async (receive) => {
    const desk = await startDesk({
      botSettings: { receive },
      bot: ({ text, channelData }, conversation) => conversation.say({ text: `Re: ${text}`, channelData }),
    });
    const conversation = await desk.open('one');
    await desk.write('two');
    await desk.drained();
    expect(await allThatCustomerGot(desk, conversation)).toEqual(['Re: one', 'Re: two']);
  });

  test("when the first of them has both our channelData and a file on Direct Line's own host", async () => {
    const desk = await startDesk({
      botSettings: polling({ interval: '10m' }),
      bot({ channelData }, conversation) {
        const contentUrl = desk.directLine.hostFile({ bytes: Buffer.from('picture'), contentType: 'image/png' });
        conversation.say({ channelData, attachments: [{ contentType: 'image/png', contentUrl }] });
      },
    });
    await desk.write('one');
    await expect.poll(() => desk.provider.sent[0]?.file?.url).toContain(`${desk.url}/media/`);
  });

  test('when their fields have odd types', async () => {
    const desk = await startDesk({ bot: null });
    const conversation = await desk.open();
    conversation.log.push('odd', 7, { type: 'message', text: { not: 'text' } });
    conversation.say({ text: 'Still\0 here', attachments: 'none', channelData: [1], suggestedActions: 3 });
    expect(await allThatCustomerGot(desk, conversation)).toEqual(['Still here']);
  });
});

test.each([
  ['is still there', () => undefined],
  ['has been forgotten', (conversation) => conversation.forget()],
])('a day without a read raises the alarm once, if the conversation %s', async (_, meanwhile) => {
  const desk = await startDesk({ botSettings: polling() });
  const conversation = await desk.open();
  await allThatCustomerGot(desk, conversation);
  await changeState(desk, ({ thread }) => (thread.readAt -= 2 * DAY));
  meanwhile(conversation);
  await desk.restart();
  await expect.poll(() => desk.logs.filter(({ alarm }) => alarm === 'read_gap')).toMatchObject([{ hours: 48 }]);
  await desk.open('again');
  expect(await desk.metric('relay_alarms_total', { alarm: 'read_gap' })).toBe(1);
});

describe('long texts', () => {
  test('a long reply is split between words, never inside a link or a character', async () => {
    const desk = await startDesk({ bot: null });
    const conversation = await desk.open();
    const words = Array.from({ length: 400 }, (_, index) => `👨‍👩‍👧 https://example.com/parcel/${index}`).join(' ');
    conversation.say({ text: words, textFormat: 'plain' });

    const parts = await allThatCustomerGot(desk, conversation);
    expect(parts.length).toBeGreaterThan(3);
    expect(parts.flatMap((part) => part.trim().split(' '))).toEqual(words.split(' '));
  });

  test.each([
    ['Japanese', '荷物はどこですか'.repeat(3000)],
    ['emoji', '👨‍👩‍👧'.repeat(4000)],
    ['characters that JSON escapes', '"\\\n\u0001'.repeat(6000)],
  ])('a long message in %s reaches the bot whole, in activities under 28,000 bytes', async (_, text) => {
    const desk = await startDesk({
      bot: null,
      directLineOptions: { omnichannelLimit: true },
      channelSettings: { context: { conversation: { Opening: '{{message.text}}' } } },
    });
    timesOf(desk, 'post', (count) => (count === 2 ? { status: 504, stored: true, handed: true } : undefined));
    await desk.write(text);
    await desk.write('next');

    await expect.poll(() => desk.botGot().at(-1)).toBe('next');
    expect(desk.botGot().length).toBeGreaterThan(3);
    expect(desk.botGot().join('') === `${text}next`).toBe(true);
  });

  test('a context that leaves no room for text makes a dead letter that says so', async () => {
    const conversation = Object.fromEntries(customers(30).map((key) => [key, 'x'.repeat(1000)]));
    const desk = await startDesk({ channelSettings: { context: { conversation } } });
    await desk.write('one');
    await expect.poll(() => desk.customerGot()).toEqual([UNDELIVERED]);
    expect(await desk.deadLetters()).toMatchObject([{ reason: 'too_large', cause: expect.stringMatching(/context/) }]);
  });
});

describe('many conversations', () => {
  test('a slow or a failing one holds up no other', async () => {
    const turn = gate();
    const [failing] = customers(1);
    const desk = await startDesk({
      settings: { limits: { posts: 2 } },
      bot: async (activity, conversation) => {
        if (activity.from.id === ADA) await turn.opened;
        echoBot(activity, conversation);
      },
    });
    desk.directLine.setFault('post', ({ activity }) =>
      activity.from.id === failing ? { status: 429, retryAfter: 600 } : undefined,
    );
    for (const from of [ADA, ADA, failing, BEN]) await desk.write('hi', from);

    await expect.poll(() => desk.customerGot(BEN)).toEqual(['You said: hi']);
    expect(desk.botGot(ADA)).toEqual(['hi']);
    turn.open();
    await expect.poll(() => desk.customerGot(ADA)).toHaveLength(2);
  });

  test('a backlog drains within the bounds on calls in flight', async () => {
    const desk = await startDesk({
      botSettings: polling({ interval: '10m' }),
      directLineOptions: { latencyMs: 15 },
      settings: { limits: { posts: 4, reads: 3 } },
    });
    const crowd = customers(25);
    await desk.directLine.down();
    for (const text of ['one', 'two']) await Promise.all(crowd.map((from) => desk.write(text, from)));
    await desk.stop();
    await desk.directLine.up();
    await desk.restart();

    await expect.poll(() => desk.provider.sent).toHaveLength(50);
    for (const from of crowd) expect(desk.customerGot(from)).toEqual(['You said: one', 'You said: two']);
    const { start, post, read } = desk.directLine.peakInFlight;
    expect(Math.max(start, post)).toBeLessThanOrEqual(4);
    expect(Math.max(start, post)).toBeGreaterThan(1);
    expect(read).toBeLessThanOrEqual(3);
  });

  test('stuck idle reads keep to their own bound, and delay no live conversation', async () => {
    const desk = await startDesk({
      botSettings: polling({ idleInterval: '20ms' }),
      settings: { limits: { idleReads: 2 } },
    });
    await Promise.all(customers(6).map((from) => desk.write('one', from)));
    await expect.poll(() => desk.provider.sent).toHaveLength(6);
    await desk.stop();
    for (const { id, state } of await desk.query('select id, state from conversations')) {
      await desk.query(
        `update conversations set state = '${state.replace(/"activeAt":\d+/, `"activeAt":${Date.now() - DAY / 2}`)}' where id = ${id}`,
      );
    }
    const stuck = new Set();
    desk.directLine.setFault('read', ({ conversation }) =>
      (conversation.userId ?? ADA) !== ADA && stuck.add(conversation) ? { stall: true } : undefined,
    );
    await desk.restart();
    await expect.poll(() => stuck.size).toBe(2);
    await desk.write('live');

    await expect.poll(() => desk.customerGot()).toEqual(['You said: live']);
    expect(stuck.size).toBe(2);
    await desk.directLine.down();
  });
});

describe('a customer', () => {
  test('is found by any of their addresses, and keeps their first from.id', async () => {
    const desk = await startDesk({ provider: 'whatsapp' });
    const userId = 'GB.1349120865530274';
    await desk.open('number');
    await desk.write({ text: 'both', userId });
    await expect.poll(() => desk.customerGot()).toHaveLength(2);
    await desk.write('id alone', userId);

    await expect.poll(() => desk.customerGot(userId)).toEqual(['You said: id alone']);
    expect(desk.directLine.conversations).toHaveLength(1);
    expect(desk.received().map(({ from, channelData }) => [from.id, channelData.customercontext.phonenumber])).toEqual(
      Array(3).fill([ADA.slice(1), ADA]),
    );
  });

  test('has a conversation for each business address, and is answered from it', async () => {
    const desk = await startDesk();
    await desk.write({ text: 'whatsapp', transport: 'whatsapp' });
    await desk.write({ text: 'sms', transport: 'sms' });

    await expect.poll(() => desk.provider.sent).toHaveLength(2);
    expect(desk.directLine.conversations).toHaveLength(2);
    for (const { text, from } of desk.provider.sent) expect(from).toBe(desk.provider.businessOf(text.slice(10)));
  });
});

test('retention removes finished messages, and keeps dead letters, the queue, the conversation and seen ids', async () => {
  const desk = await startDesk({ settings: { retention: '200ms' } });
  const faults = { dead: { status: 400 }, waiting: { status: 503 } };
  desk.directLine.setFault('post', ({ activity }) => faults[activity.text]);
  const webhook = desk.provider.compose({ from: ADA, text: 'one' });
  await desk.provider.deliver(webhook);
  await expect.poll(() => desk.customerGot()).toHaveLength(1);
  for (const text of ['dead', 'waiting']) await desk.write(text);
  await expect.poll(() => desk.customerGot()).toHaveLength(2);

  await expect
    .poll(() => desk.query('select status from messages order by seq'))
    .toEqual([{ status: 'failed' }, { status: expect.stringMatching(/queued|sending/) }]);
  expect(await desk.provider.deliver(webhook)).toBe(200);
  desk.directLine.clearFaults();
  await desk.drained();
  expect(desk.botGot()).toEqual(['one', 'waiting']);
  expect((await stateOf(desk)).thread.id).toBe(desk.directLine.conversations[0].id);
});
