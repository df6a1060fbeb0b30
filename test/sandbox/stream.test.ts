import { once } from 'node:events';
import { expect, it } from 'vitest';
import { listen, setUp } from './support.js';

it('replays what came before the socket opened, and shows typing', async () => {
  const { conversation, streamUrl } = await (await setUp()).start();
  conversation.say('Early');
  const stream = await listen(streamUrl);
  conversation.say({ type: 'conversationUpdate' });
  conversation.say({ type: 'typing' });
  await expect.poll(stream.activities).toMatchObject([{ text: 'Early' }, { type: 'typing' }]);
});

it.each([
  ['from the watermark', true, ['B', 'C']],
  ['with only what is new when there is no watermark', false, ['C']],
])('reconnects %s', async (_, withWatermark, expected) => {
  const { conversation, read, reconnect } = await (await setUp()).start();
  conversation.say('A');
  const { watermark } = (await read()).body;
  conversation.say('B');
  const stream = await listen((await reconnect(withWatermark ? watermark : '')).body.streamUrl);
  conversation.say('C');
  await expect.poll(stream.texts).toEqual(expected);
});

it.each([{ streamUrlLifetimeSeconds: 0 }, { streamMode: 'refused' }])('opens no socket with %j', async (options) => {
  const { streamUrl } = await (await setUp(options)).start();
  await expect(listen(streamUrl)).rejects.toThrow('403');
});

it.each(['newer', 'older'])('closes the %s of two sockets with "collision"', async (collisionCloses) => {
  const { conversation, streamUrl } = await (await setUp({ collisionCloses })).start();
  const sockets = [await listen(streamUrl), await listen(streamUrl)];
  const [winner, loser] = collisionCloses === 'newer' ? sockets : sockets.reverse();
  expect((await loser.closed).reason).toBe('collision');
  conversation.say('Hello');
  await expect.poll(winner.texts).toEqual(['Hello']);
});

it.each([
  ['reordering', ['B', 'A']],
  ['replaying', ['A', 'A', 'B']],
])('misbehaves when %s', async (streamMode, expected) => {
  const { conversation, streamUrl } = await (await setUp({ streamMode })).start();
  const stream = await listen(streamUrl);
  conversation.say('A');
  conversation.say('B');
  await expect.poll(stream.texts).toEqual(expected);
});

it('answers pings and sends keep-alives when silent, but no activity', async () => {
  const { conversation, streamUrl } = await (await setUp({ streamMode: 'silent', keepAliveMs: 10 })).start();
  const stream = await listen(streamUrl);
  conversation.say('Unheard');
  stream.socket.ping();
  await once(stream.socket, 'pong');
  await expect.poll(() => stream.frames).toContain('');
  expect(stream.texts()).toEqual([]);
});

it('sends nothing at all when dead', async () => {
  const { conversation, streamUrl } = await (await setUp({ streamMode: 'dead', keepAliveMs: 1 })).start();
  const stream = await listen(streamUrl);
  stream.socket.on('pong', () => stream.frames.push('pong'));
  conversation.say('Unheard');
  stream.socket.ping();
  stream.socket.close();
  await stream.closed;
  expect(stream.frames).toEqual([]);
});

it('sends a raw frame, and cuts sockets without a handshake', async () => {
  const { sandbox, start } = await setUp();
  const { conversation, streamUrl } = await start();
  const stream = await listen(streamUrl);
  conversation.sendFrame('not JSON');
  await expect.poll(() => stream.frames).toEqual(['not JSON']);
  expect(sandbox.openSockets).toBe(1);
  sandbox.cutSockets();
  expect((await stream.closed).code).toBe(1006);
  await expect.poll(() => sandbox.openSockets).toBe(0);
});
