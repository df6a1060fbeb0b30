import { describe, expect, it } from 'vitest';
import { echoBot, setUp, textsOf } from './support.js';

const httpError = (status, code) => ({ status, body: { error: { code } } });

describe('credentials', () => {
  it('tells a missing credential from a wrong one and from an expired one', async () => {
    const { sandbox, call } = await setUp();
    expect((await call('POST', '/conversations', { bearer: null })).status).toBe(401);
    expect(await call('POST', '/conversations', { bearer: 'wrong' })).toMatchObject(httpError(403, 'BadArgument'));
    sandbox.tokenLifetimeSeconds = 0;
    const { token } = (await call('POST', '/tokens/generate')).body;
    expect(await call('POST', '/conversations', { bearer: token })).toMatchObject(httpError(403, 'TokenExpired'));
    expect(await call('POST', '/tokens/refresh', { bearer: token })).toMatchObject(httpError(403, 'TokenExpired'));
  });

  it('starts one conversation for a token, however often it is asked, and opens no other', async () => {
    const { sandbox, call, start } = await setUp();
    const { token, conversationId } = (await call('POST', '/tokens/generate')).body;
    expect(sandbox.conversations).toEqual([]);
    expect(await call('POST', '/conversations', { bearer: token })).toMatchObject({
      status: 201,
      body: { conversationId },
    });
    const refreshed = (await call('POST', '/tokens/refresh', { bearer: token })).body.token;
    expect(refreshed).not.toBe(token);
    expect(await call('POST', '/conversations', { bearer: refreshed })).toMatchObject({
      status: 200,
      body: { conversationId },
    });
    expect((await call('GET', `${(await start()).path}/activities`, { bearer: token })).status).toBe(403);
    sandbox.expireTokens();
    expect(await call('POST', '/conversations', { bearer: refreshed })).toMatchObject(httpError(403, 'TokenExpired'));
  });

  it('binds a user to a token', async () => {
    const { call, start } = await setUp();
    expect((await call('POST', '/tokens/generate', { body: { user: { id: 'bob' } } })).status).toBe(400);
    const chat = await start((await call('POST', '/tokens/generate', { body: { user: { id: 'dl_bob' } } })).body.token);
    await chat.post('Hello');
    expect(chat.conversation.received[0].from.id).toBe('dl_bob');
  });

  it("mocks Copilot Studio's token endpoint and regional settings", async () => {
    const { sandbox, start } = await setUp({ bot: echoBot });
    const chat = await start((await (await fetch(sandbox.tokenEndpoint)).json()).token);
    await chat.post('Hello', { from: { id: 'ada', role: 'user' } });
    const [echo, reply] = (await chat.read()).body.activities;
    expect(echo.from).toEqual({ id: expect.stringMatching(/^[\da-f-]{36}$/) });
    expect(reply).toMatchObject({ from: { role: 'bot' }, replyToId: echo.id });
    expect(reply.from.id).not.toBe(sandbox.handle);
    expect(sandbox.conversationOf('ada')).toBe(chat.conversation);
    const region = await fetch(`${sandbox.url}/powervirtualagents/regionalchannelsettings?api-version=1`);
    expect(await region.json()).toEqual({ channelUrlsById: { directline: `${sandbox.url}/` } });
  });
});

describe('activities', () => {
  it('pages from the watermark, and shows neither typing nor conversationUpdate', async () => {
    const { start } = await setUp({ pageSize: 2 });
    const { conversation, read } = await start();
    for (const reply of ['A', { type: 'typing' }, 'B', { type: 'conversationUpdate' }, 'C']) conversation.say(reply);
    const first = (await read()).body;
    const second = (await read(first.watermark)).body;
    expect([textsOf(first.activities), textsOf(second.activities)]).toEqual([['A', 'B'], ['C']]);
    expect((await read(second.watermark)).body).toEqual({ activities: [], watermark: second.watermark });
    expect((await read('3')).status).toBe(400);
  });

  it('keeps a post open until the bot has answered, while its echo can be read', async () => {
    let finish;
    const { start } = await setUp({ bot: () => new Promise((resolve) => (finish = resolve)) });
    const chat = await start();
    let answered = false;
    const posting = chat.post('Hello', { channelData: { clientActivityID: 'm1' } }).finally(() => (answered = true));
    await expect
      .poll(async () => (await chat.read()).body.activities[0]?.channelData)
      .toEqual({ clientActivityID: 'm1' });
    expect(answered).toBe(false);
    finish();
    expect((await posting).body).toEqual({ id: `${chat.conversationId}|0000000` });
  });

  it('answers 502 for a bot that throws and 504 for one that is too slow', async () => {
    const { sandbox, start } = await setUp({ botTimeoutMs: 20, bot: () => Promise.reject(new Error('Broken')) });
    const chat = await start();
    expect(await chat.post('One')).toMatchObject(httpError(502, 'BotError'));
    sandbox.bot = () => new Promise(() => {});
    expect(await chat.post('Two')).toMatchObject(httpError(504, 'BotError'));
    expect(textsOf(chat.conversation.received)).toEqual(['One', 'Two']);
  });

  it('refuses malformed and oversized activities, and stores none of them', async () => {
    const { sandbox, call, start } = await setUp({ omnichannelLimit: true });
    const chat = await start();
    expect((await call('POST', `${chat.path}/activities`, { body: '{' })).status).toBe(400);
    expect((await chat.post('Hello', { type: undefined })).status).toBe(400);
    expect((await chat.post('Hello', { from: {} })).status).toBe(400);
    expect(await chat.post('Hello', { from: 'ada' })).toMatchObject(httpError(500, 'ServiceError'));
    expect(await chat.post('é'.repeat(14_000))).toMatchObject(httpError(400, 'MessageSizeTooBig'));
    expect(chat.conversation.log).toEqual([]);
    sandbox.omnichannelLimit = false;
    expect((await chat.post('é'.repeat(14_000))).status).toBe(200);
  });

  it('takes posts after the end, but not once the conversation is forgotten', async () => {
    const chat = await (await setUp()).start();
    chat.conversation.end('Goodbye');
    expect((await chat.post('Wait')).status).toBe(200);
    chat.conversation.forget();
    for (const answer of [await chat.post('Hello'), await chat.read(), await chat.reconnect()]) {
      expect(answer).toMatchObject(httpError(404, 'BadArgument'));
    }
  });

  it('feeds activities in both directions to events$', async () => {
    const { sandbox, start } = await setUp({ bot: echoBot });
    const seen = [];
    sandbox.events$.subscribe(({ direction, activity }) => seen.push(`${direction}: ${activity.text}`));
    await (await start()).post('Hello');
    expect(seen).toEqual(['in: Hello', 'out: You said Hello']);
  });
});

describe('files', () => {
  const bytes = Buffer.from([0, 255, 13, 10, 45, 45, 200]);
  const download = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());

  it('takes one file as the body', async () => {
    const chat = await (await setUp()).start();
    await chat.upload(bytes, { 'content-type': 'image/png', 'content-disposition': 'name="file"; filename="box.png"' });
    const [{ type, from, attachments }] = chat.conversation.received;
    expect([type, from.id, attachments]).toMatchObject([
      'message',
      'ada',
      [{ contentType: 'image/png', name: 'box.png' }],
    ]);
    expect(await download(attachments[0].contentUrl)).toEqual(bytes);
  });

  it('takes several files with an activity', async () => {
    const chat = await (await setUp()).start();
    const form = new FormData();
    form.append('activity', new Blob(['{"text":"Voilà"}'], { type: 'application/vnd.microsoft.activity' }));
    form.append('file', new Blob([bytes], { type: 'image/png' }), 'boîte.png');
    form.append('file', new Blob(['Note'], { type: 'text/plain' }), 'note.txt');
    await chat.upload(form);
    const [activity] = chat.conversation.received;
    expect(activity).toMatchObject({ text: 'Voilà', attachments: [{ name: 'boîte.png' }, { name: 'note.txt' }] });
    expect(await download(activity.attachments[0].contentUrl)).toEqual(bytes);
  });

  it('takes 4 MB and no more', async () => {
    const chat = await (await setUp()).start();
    expect((await chat.upload(Buffer.alloc(4 * 2 ** 20))).status).toBe(200);
    expect((await chat.upload(Buffer.alloc(4 * 2 ** 20 + 1))).status).toBe(413);
    expect((await chat.upload(Buffer.alloc(9 * 2 ** 20))).status).toBe(413);
    expect((await chat.upload('--x\r\n', { 'content-type': 'multipart/form-data; boundary=x' })).status).toBe(400);
  });

  it('hosts a file that is missing at first', async () => {
    const { sandbox } = await setUp();
    const url = sandbox.hostFile({ bytes, contentType: 'image/png', missingAtFirst: 1 });
    expect((await fetch(url)).status).toBe(404);
    expect(await download(url)).toEqual(bytes);
  });
});
