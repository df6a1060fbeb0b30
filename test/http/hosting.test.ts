import { ActivityHandler, CloudAdapter, ConfigurationBotFrameworkAuthentication } from 'botbuilder';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { listen } from '../../src/http/server.js';
import { createRelay } from '../../src/index.js';
import { startDirectLine } from '../../src/sandbox/directline/index.js';
import { startProvider } from '../../src/sandbox/providers/index.js';
import { ADA, echoBot, startHarness } from '../support/harness.js';
import { newStore } from '../support/stores.js';

async function serve(app) {
  const server = await listen(app, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  return `http://127.0.0.1:${server.port}`;
}

test('a botbuilder bot answers a signed MessageBird webhook', async () => {
  const adapter = new CloudAdapter(new ConfigurationBotFrameworkAuthentication({}));
  const bot = new ActivityHandler().onMessage(async (context, next) => {
    const { from, text, channelData } = context.activity;
    await context.sendActivities([{ type: 'typing' }, { type: 'message', text: `**${from.name}** wrote ${text}` }]);
    await context.sendActivity(`${channelData.channeltype} ${channelData.customercontext.phonenumber}`);
    await next();
  });
  const url = await serve(
    express().post('/api/messages', express.json(), (request, response) =>
      adapter.process(request, response, (context) => bot.run(context)),
    ),
  );
  const harness = await startHarness({ bot: `${url}/api/messages` });
  await harness.write({ text: 'Hello', name: 'Ada' });

  await expect.poll(() => harness.customerGot()).toEqual(['*Ada* wrote Hello', `messageBird ${ADA}`]);
});

async function mountUnderPrefix(app) {
  const directLine = await startDirectLine({ bot: echoBot });
  const provider = await startProvider('messagebird');
  onTestFinished(async () => void (await Promise.all([directLine.stop(), provider.close()])));
  const url = await serve(app);
  const relay = createRelay({
    publicUrl: `${url}/relay`,
    store: await newStore(),
    log: { level: 'silent' },
    bots: { support: directLine.botSettings },
    channels: { care: provider.channelSettings },
  });
  onTestFinished(relay.stop);
  app.use('/relay', relay.app).get('/relay/mine', (_, response) => response.send('mine'));
  provider.webhookUrl = `${url}/relay/webhooks/care`;
  return { url, relay, provider };
}

test("createRelay's app works under a prefix, answers 503 unless started, and leaves other routes alone", async () => {
  const { url, relay, provider } = await mountUnderPrefix(express());
  const statuses = async (text) => [
    await provider.write({ from: ADA, text }),
    (await fetch(`${url}/relay/readyz`)).status,
    (await fetch(`${url}/relay/mine`)).status,
  ];

  expect(await statuses('too early')).toEqual([503, 503, 200]);
  await relay.start();
  expect(await statuses('one')).toEqual([200, 200, 200]);
  await relay.stop();
  expect(await statuses('too late')).toEqual([503, 503, 200]);
  await relay.start();
  expect(await statuses('two')).toEqual([200, 200, 200]);
  await expect.poll(() => provider.sent.map(({ text }) => text)).toEqual(['You said: one', 'You said: two']);
});

test('mounted behind a body parser, it says what to change', async () => {
  const { relay, provider } = await mountUnderPrefix(express().use(express.json()));
  await relay.start();
  const { url, headers, body } = provider.compose({ from: ADA, text: 'Hello' });
  const answer = await fetch(url, { method: 'POST', headers, body });
  expect(await answer.json()).toMatchObject({ status: 500, detail: expect.stringContaining('Mount the relay') });
});
