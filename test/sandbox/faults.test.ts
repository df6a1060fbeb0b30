import { expect, it } from 'vitest';
import { setUp, textsOf } from './support.js';

it('fails the next calls as told, then recovers', async () => {
  const { sandbox, start } = await setUp();
  const chat = await start();
  sandbox.failNext('read', { status: 429, code: 'Throttled', retryAfter: 3 }, 2);
  sandbox.failNext('read', { status: 503, body: '<h1>Busy</h1>' });
  const first = await chat.read();
  expect([first.status, first.body.error.code, first.headers.get('retry-after')]).toEqual([429, 'Throttled', '3']);
  expect((await chat.read()).status).toBe(429);
  expect(await chat.read()).toMatchObject({ status: 503, body: '<h1>Busy</h1>' });
  expect((await chat.read()).status).toBe(200);
  expect(sandbox.requests).toMatchObject({ start: 1, read: 4, post: 0 });
});

const failures = [
  [{ status: 502 }, 502],
  [{ status: 204 }, 204],
  [{ reset: true }, 'ECONNRESET'],
  [{ stall: true }, 'AbortError'],
];
const effects = [{}, { stored: true }, { handed: true }, { stored: true, handed: true }];

it.each(failures.flatMap(([failure, outcome]) => effects.map((effect) => [{ ...failure, ...effect }, outcome])))(
  'does to a post exactly what %j says',
  async (fault, outcome) => {
    const { sandbox, start } = await setUp();
    const chat = await start();
    const giveUp = new AbortController();
    sandbox.setFault('post', () => {
      if (fault.stall) setTimeout(() => giveUp.abort(), 30);
      return fault;
    });
    const seen = await chat.post('Hello', {}, giveUp.signal).then(
      ({ status }) => status,
      (error) => error.cause?.code ?? error.name,
    );
    expect(seen).toBe(outcome);
    expect(textsOf((await chat.read()).body.activities)).toEqual(fault.stored ? ['Hello'] : []);
    expect(textsOf(chat.conversation.received)).toEqual(fault.handed ? ['Hello'] : []);
  },
);

it('delivers a delayed post after its sender has given up', async () => {
  const { sandbox, start } = await setUp();
  const chat = await start();
  const giveUp = new AbortController();
  sandbox.setFault('post', () => {
    giveUp.abort();
    return { delayMs: 300 };
  });
  await expect(chat.post('Late', {}, giveUp.signal)).rejects.toThrow();
  expect(chat.conversation.received).toEqual([]);
  await expect.poll(() => textsOf(chat.conversation.received)).toEqual(['Late']);
});

it('lets a fault function choose its requests until it is removed', async () => {
  const { sandbox, start } = await setUp();
  const chat = await start();
  sandbox.setFault('post', ({ activity }) => (activity.text === 'Bad' ? { status: 400 } : undefined));
  expect([(await chat.post('Bad')).status, (await chat.post('Good')).status]).toEqual([400, 200]);
  sandbox.setFault('post');
  expect((await chat.post('Bad')).status).toBe(200);
});

it('can start a conversation and lose the answer', async () => {
  const { sandbox, call } = await setUp();
  sandbox.failNext('start', { status: 500, stored: true });
  expect((await call('POST', '/conversations')).status).toBe(500);
  expect(sandbox.conversations).toHaveLength(1);
});

it('has the token endpoint answer HTML or 404', async () => {
  const { sandbox } = await setUp();
  sandbox.failNext('token', { body: '<html>Sign in</html>' });
  sandbox.failNext('token', { status: 404 });
  expect(await (await fetch(sandbox.tokenEndpoint)).text()).toBe('<html>Sign in</html>');
  expect((await fetch(sandbox.tokenEndpoint)).status).toBe(404);
});

it('gives a null watermark, and reuses ids without disturbing the watermark', async () => {
  const { sandbox, start } = await setUp();
  const { conversation, read } = await start();
  const { id } = conversation.say('A');
  sandbox.failNext('read', { nullWatermark: true });
  expect((await read()).body).toMatchObject({ activities: [{ text: 'A' }], watermark: null });
  const { watermark } = (await read()).body;
  conversation.restartIds();
  conversation.say('B');
  expect((await read(watermark)).body.activities).toMatchObject([{ id, text: 'B' }]);
});

it('really closes its port, and comes back with its conversations', async () => {
  const { sandbox, start } = await setUp();
  const chat = await start();
  await sandbox.down();
  chat.conversation.say('While away');
  await expect.poll(() => chat.read().catch((error) => error.cause.code)).toBe('ECONNREFUSED');
  await sandbox.up();
  expect(textsOf((await chat.read()).body.activities)).toEqual(['While away']);
});

it('counts the peak of calls in flight under latency', async () => {
  const { sandbox, start } = await setUp();
  const chat = await start();
  sandbox.latencyMs = 500;
  await Promise.all([chat.read(), chat.read(), chat.post('Hello')]);
  expect(sandbox.peakInFlight).toMatchObject({ read: 2, post: 1, all: 3 });
  sandbox.resetCounters();
  expect([sandbox.requests.read, sandbox.peakInFlight.all]).toEqual([0, 0]);
});
