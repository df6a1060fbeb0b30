import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { startHarness } from '../../support/harness.js';
import { allThatCustomerGot, phoneNumbers, logged, NO_POLLING, recordCallTimes } from '../../support/helpers.js';

const numbered = (count) => Array.from({ length: count }, (_, index) => `Step ${index}`);
const closings = (harness) => logged(harness, 'no socket; polling until there is one').map(({ why }) => why);

/** A conversation with its socket open, and none of the reads that follow a post still to come. */
async function listening(options = {}) {
  const harness = await startHarness({ bot: null, botSettings: NO_POLLING, ...options });
  const conversation = await harness.open();
  await expect.poll(() => harness.metric('relay_open_sockets')).toBe(1);
  await expect.poll(() => harness.directLine.requests.read).toBeGreaterThanOrEqual(3);
  return { harness, conversation };
}

test("an agent's reply needs no poll, also after the socket was cut", async () => {
  const { harness, conversation } = await listening();
  conversation.say('First');
  await expect.poll(() => harness.customerGot()).toEqual(['First']);
  conversation.cutSocket();
  conversation.say('During the cut');
  await expect.poll(() => harness.customerGot()).toEqual(['First', 'During the cut']);

  expect(await allThatCustomerGot(harness, conversation)).toHaveLength(2);
  expect(harness.directLine.requests).toMatchObject({ stream: 2, reconnect: 1 });
});

test('a reply from between two sockets needs no poll, even if the new socket does not replay it', async () => {
  const { harness, conversation } = await listening();
  harness.directLine.streamMode = 'silent';
  conversation.cutSocket();
  conversation.say('During the cut');
  await expect.poll(() => harness.customerGot()).toEqual(['During the cut']);
});

test.each(['refused', 'silent', 'reordering', 'replaying'])(
  'with sockets %s, every reply arrives once and in order',
  async (streamMode) => {
    const poll = { refused: { interval: '50ms' }, silent: { idleInterval: '100ms' } }[streamMode];
    const harness = await startHarness({
      botSettings: { poll: { ...NO_POLLING.poll, ...poll } },
      directLineOptions: { streamMode, pageSize: 2 },
    });
    const conversation = await harness.open('one');
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    for (const text of numbered(7)) conversation.say(text);
    await harness.open('two');
    await harness.restart();

    expect(await allThatCustomerGot(harness, conversation)).toEqual(['You said: one', ...numbered(7), 'You said: two']);
  },
);

test('a frame that comes before a read can show its activity is followed up', async () => {
  const { harness, conversation } = await listening();
  const early = conversation.stamp({ text: 'Early' }, conversation.botAccount);
  recordCallTimes(harness, 'read', (count) => void (count === 2 && conversation.log.push(early)));
  conversation.sendFrame(JSON.stringify({ activities: [early] }));
  await expect.poll(() => harness.customerGot()).toEqual(['Early']);
});

test('a frame of more activities than are kept track of is still read to its end', async () => {
  const { harness, conversation } = await listening();
  const activities = numbered(350).map((name) => conversation.stamp({ type: 'event', name }, conversation.botAccount));
  activities.push(conversation.stamp({ text: 'The last' }, conversation.botAccount));
  conversation.log.push(...activities);
  conversation.sendFrame(JSON.stringify({ activities }));
  await expect.poll(() => harness.customerGot()).toEqual(['The last']);
});

test('empty, huge and unreadable frames are skipped, and no frame is sent on as it stands', async () => {
  const { harness, conversation } = await listening();
  const frameOnly = JSON.stringify({ activities: [{ type: 'message', id: 'x', text: 'Only in a frame' }] });
  const frames = ['', 'not json', 'null', '{"activities":7}', '{"activities":[null]}', '['.repeat(200_000), frameOnly];
  for (const frame of [...frames, Buffer.from([0xff, 0]), 'x'.repeat(3_000_000)]) conversation.sendFrame(frame);

  expect(await allThatCustomerGot(harness, conversation)).toEqual([]);
  expect(harness.directLine.requests.stream).toBe(1);
});

test('a dead peer is noticed and replaced', async () => {
  const { harness, conversation } = await listening({ timing: { ping: 250 } });
  harness.directLine.streamMode = 'dead';
  conversation.say('Unheard');
  await expect.poll(() => closings(harness)).toContain('dead');
  harness.directLine.streamMode = 'normal';
  expect(await allThatCustomerGot(harness, conversation)).toEqual(['Unheard']);
});

test('after a collision the relay polls, and leaves the socket to the other client for a while', async () => {
  const harness = await startHarness({ bot: null, directLineOptions: { collisionCloses: 'older' } });
  const conversation = await harness.open();
  await expect.poll(() => harness.metric('relay_open_sockets')).toBe(1);
  const { url, secret } = harness.directLine;
  const answer = await fetch(`${url}/v3/directline/conversations/${conversation.id}`, {
    headers: { authorization: `Bearer ${secret}` },
  });
  const reconnects = recordCallTimes(harness, 'reconnect');
  const collidedAt = Date.now();
  const rival = new WebSocket((await answer.json()).streamUrl);
  onTestFinished(() => rival.terminate());
  await once(rival, 'open');
  await expect.poll(() => closings(harness)).toEqual(['collision']);

  const reads = recordCallTimes(harness, 'read');
  expect(await allThatCustomerGot(harness, conversation)).toEqual([]);
  await expect.poll(() => reads.length).toBeGreaterThan(24);
  expect(reconnects.filter((at) => at - collidedAt < 3000)).toEqual([]);
});

test('the socket closes when the conversation goes idle, and opens when the customer writes', async () => {
  const harness = await startHarness({ botSettings: { poll: { ...NO_POLLING.poll, idleAfter: '700ms' } } });
  await harness.write('one');
  await expect.poll(() => harness.directLine.requests.stream).toBeGreaterThan(0);
  await expect.poll(() => harness.directLine.openSockets).toBe(0);
  expect(await harness.metric('relay_open_sockets')).toBe(0);
  harness.directLine.resetCounters();
  await harness.write('two');

  await expect.poll(() => harness.directLine.requests.stream).toBeGreaterThan(0);
  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'You said: two']);
});

describe('many sockets', () => {
  test('beyond the cap conversations are polled, and take over a socket that comes free', async () => {
    const harness = await startHarness({ bot: null, settings: { limits: { sockets: 2 } } });
    const conversations = [];
    for (const from of phoneNumbers(4)) conversations.push(await harness.open('Hello', from));
    for (const conversation of conversations) conversation.say('Hi');
    await expect.poll(() => harness.provider.sent).toHaveLength(4);
    await expect.poll(() => harness.directLine.requests.stream).toBe(2);

    conversations[0].end();
    await expect.poll(() => harness.directLine.requests.stream).toBe(3);
    await expect.poll(() => harness.directLine.openSockets).toBe(2);
  });

  test('after a restart they open gradually', async () => {
    const harness = await startHarness({ botSettings: NO_POLLING });
    await Promise.all(phoneNumbers(25).map((from) => harness.write('Hello', from)));
    await expect.poll(() => harness.provider.sent).toHaveLength(25);
    await harness.stop();
    const reconnects = recordCallTimes(harness, 'reconnect');
    const startedAt = Date.now();
    await harness.restart();

    await expect.poll(() => harness.metric('relay_open_sockets')).toBe(25);
    expect(reconnects.at(-1) - startedAt).toBeGreaterThanOrEqual(24 * 19);
  });
});

test.each([
  ['whatsapp', 1],
  ['line', 1],
  ['messagebird', 0],
])("the bot's typing is shown on %s %i times, however often it is sent", async (provider, times) => {
  const { harness, conversation } = await listening({ provider });
  const typing = [];
  harness.provider.events$.subscribe((event) => event.type === 'typing' && typing.push(event));
  for (let index = 0; index < 3; index++) conversation.say({ type: 'typing' });
  await expect.poll(() => typing).toHaveLength(times);

  expect(await allThatCustomerGot(harness, conversation)).toEqual([]);
  expect(typing).toHaveLength(times);
});
