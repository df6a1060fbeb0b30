import { once } from 'node:events';
import { Ajv } from 'ajv';
import { ActivityHandler, CloudAdapter, ConfigurationBotFrameworkAuthentication } from 'botbuilder';
import { DirectLine } from 'botframework-directlinejs';
import express from 'express';
import { describe, expect, it, onTestFinished } from 'vitest';
import WebSocket from 'ws';
import XMLHttpRequest from 'xhr2';
import { demoBot } from '../../src/sandbox/demo-bot.js';
import { dataFolder, readData } from '../support/data.js';
import { echoBot, listen, setUp, textsOf } from './support.js';

describe('botframework-directlinejs', () => {
  Object.assign(globalThis, { WebSocket, XMLHttpRequest });

  it.each([
    ['polling', 'secret'],
    ['polling', 'token'],
    ['stream', 'secret'],
    ['stream', 'token'],
  ])('holds a conversation by %s with a %s', async (way, credential) => {
    const { sandbox } = await setUp({ bot: echoBot });
    const client = new DirectLine({
      ...(credential === 'secret' ? { secret: sandbox.secret } : await (await fetch(sandbox.tokenEndpoint)).json()),
      conversationId: undefined,
      domain: `${sandbox.url}/v3/directline`,
      webSocket: way === 'stream',
      pollingInterval: 200,
    });
    onTestFinished(() => client.end());
    const seen = [];
    client.activity$.subscribe(
      (activity) => seen.push(activity.text),
      () => {},
    );
    const id = await new Promise((resolve, reject) =>
      client.postActivity({ type: 'message', from: { id: 'ada' }, text: 'Hello' }).subscribe(resolve, reject),
    );
    expect(id).toBe(sandbox.conversationOf('ada').received[0].id);
    sandbox.conversationOf('ada').say('Later');
    await expect.poll(() => seen).toEqual(['Hello', 'You said Hello', 'Later']);
    expect(sandbox.requests[way === 'stream' ? 'read' : 'stream']).toBe(0);
  });
});

describe('a botbuilder bot', () => {
  async function chatWith(bot) {
    const adapter = new CloudAdapter(new ConfigurationBotFrameworkAuthentication({}));
    const server = express()
      .post('/api/messages', express.json(), (request, response) =>
        adapter.process(request, response, (context) => bot.run(context)),
      )
      .listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => server.close());
    const { sandbox, start } = await setUp({ bot: `http://127.0.0.1:${server.address().port}/api/messages` });
    return { sandbox, server, ...(await start()) };
  }

  it('welcomes the user once, then answers', async () => {
    const chat = await chatWith(
      new ActivityHandler()
        .onMembersAdded(async (context) => {
          const [member] = context.activity.membersAdded;
          if (member.id !== context.activity.recipient.id) await context.sendActivity(`Welcome ${member.id}`);
        })
        .onMessage((context) => context.sendActivity(`You said ${context.activity.text}`)),
    );
    const { id } = (await chat.post('One')).body;
    await chat.post('Two');
    const { activities } = (await chat.read()).body;
    expect(textsOf(activities)).toEqual(['One', 'Welcome ada', 'You said One', 'Two', 'You said Two']);
    expect(activities[2]).toMatchObject({ from: { id: chat.sandbox.handle }, replyToId: id });
  });

  it('updates, deletes, lists members and uploads', async () => {
    const found = {};
    const chat = await chatWith(
      new ActivityHandler().onMessage(async (context) => {
        const { id } = await context.sendActivity('Draft');
        await context.updateActivity({ id, type: 'message', text: 'Final' });
        await context.deleteActivity(id);
        const { conversations, attachments } = context.turnState.get(context.adapter.ConnectorClientKey);
        const conversationId = context.activity.conversation.id;
        found.members = [...(await conversations.getConversationMembers(conversationId))];
        const file = { type: 'text/plain', name: 'note.txt', originalBase64: Buffer.from('Note') };
        found.file = await attachments.getAttachmentInfo(
          (await conversations.uploadAttachment(conversationId, file)).id,
        );
      }),
    );
    expect((await chat.post('Go')).status).toBe(200);
    const [, { id }, ...changes] = chat.conversation.log;
    expect(changes).toMatchObject([
      { id, type: 'messageUpdate', text: 'Final' },
      { id, type: 'messageDelete' },
    ]);
    expect(found).toMatchObject({
      members: [{ id: chat.sandbox.handle }, { id: 'ada' }],
      file: { name: 'note.txt', views: [{ size: 4 }] },
    });
  });

  it('causes a 502 when it is down', async () => {
    const chat = await chatWith(new ActivityHandler());
    chat.server.close().closeAllConnections();
    expect(await chat.post('Hello')).toMatchObject({ status: 502, body: { error: { code: 'BotError' } } });
  });
});

describe.skipIf(!dataFolder)("Microsoft's Swagger", () => {
  it('describes every response, with no extra field', async () => {
    const { paths, definitions } = readData('direct-line', 'directline-3.0.json');
    for (const name of ['Conversation', 'ActivitySet', 'Activity', 'ResourceResponse', 'ErrorResponse', 'Error']) {
      definitions[name].additionalProperties = false;
    }
    // The Swagger types every free-form value as an object, although an imBack's value is a string.
    delete definitions.CardAction.properties.value.type;
    const ajv = new Ajv({ strict: false, validateFormats: false });
    const errorsOf = (schema, value) => (ajv.validate({ ...schema, definitions }, value) ? [] : ajv.errors);
    const expectValid = (method, path, { status, body }) => {
      const { schema = { $ref: '#/definitions/ErrorResponse' } } =
        paths[`/v3/directline${path}`][method].responses[status];
      expect(errorsOf(schema, body)).toEqual([]);
    };

    const { call, start } = await setUp({ bot: demoBot });
    const chat = await start();
    const stream = await listen(chat.streamUrl);
    const one = '/conversations/{conversationId}';
    expectValid('post', '/tokens/generate', await call('POST', '/tokens/generate'));
    expectValid('post', '/tokens/refresh', await call('POST', '/tokens/refresh', { bearer: chat.token }));
    expectValid('post', '/conversations', await call('POST', '/conversations'));
    expectValid('post', '/conversations', await call('POST', '/conversations', { bearer: 'wrong' }));
    expectValid('post', `${one}/upload`, await chat.upload('Note'));
    for (const text of ['Hello', 'track', 'agent', 'bye'])
      expectValid('post', `${one}/activities`, await chat.post(text));
    expectValid('get', `${one}/activities`, await chat.read());
    expectValid('get', one, await chat.reconnect());
    expectValid('get', one, await call('GET', '/conversations/unknown'));
    await expect.poll(() => stream.frames).toHaveLength(chat.conversation.log.length);
    expect(stream.frames.flatMap((frame) => errorsOf(definitions.ActivitySet, JSON.parse(frame)))).toEqual([]);
  });
});
