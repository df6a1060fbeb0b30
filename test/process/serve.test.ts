import { setTimeout as sleep } from 'node:timers/promises';
import { filter, firstValueFrom, map, skip } from 'rxjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startProvider } from '../../src/sandbox/providers/index.js';
import { ADA, echoBot } from '../support/harness.js';
import { phoneNumbers, gate } from '../support/helpers.js';
import { queryStore } from '../support/stores.js';
import { serve, setUp, writeSettings } from './support.js';

// On a busy machine, each start of a process can take many seconds.
vi.setConfig({ testTimeout: 120_000 });

const textsTo = (provider, customer) => provider.sentTo(customer).map(({ text }) => text);

test(
  'SIGKILL under traffic loses, reorders and doubles nothing but a send in flight',
  { timeout: 300_000 },
  async () => {
    const { directLine, provider, store, start } = await setUp({
      // The reply comes in the middle of the turn, so that kills find posts, reads and sends in flight.
      bot: (activity, conversation) => (echoBot(activity, conversation), sleep(10)),
    });
    let relay = await start();
    let writing = true;
    onTestFinished(() => void (writing = false));
    const written = new Map(phoneNumbers(12).map((from) => [from, []]));
    const writers = [...written].map(async ([from, texts]) => {
      while (writing) {
        const text = `message ${texts.length}`;
        const { body } = provider.compose({ from, text });
        while ((await provider.deliver(provider.sign(body))) !== 200) await sleep(50);
        texts.push(text);
        await sleep(100);
      }
    });

    // Each kill comes at a call that the other side has acted on and whose answer the relay has not recorded.
    const killPoints = [
      [directLine.events$, ({ direction }) => direction === 'in'],
      [provider.events$, ({ type }) => type === 'sent'],
      [directLine.events$, ({ direction }) => direction === 'out'],
    ];
    const inFlightAtKills = [];
    for (const [events, isKillPoint] of killPoints) {
      await firstValueFrom(
        events.pipe(
          filter(isKillPoint),
          skip(20),
          map(() => relay.kill('SIGKILL')),
        ),
      );
      const open = await queryStore(store, "select id from messages where direction = 'out' and status = 'sending'");
      inFlightAtKills.push(...open.map(({ id }) => id));
      relay = await start();
    }
    writing = false;
    await Promise.all(writers);

    const distinct = (from) => [...new Set(textsTo(provider, from))];
    for (const [from, texts] of written) {
      await expect.poll(() => distinct(from), { timeout: 60_000 }).toEqual(texts.map((text) => `You said: ${text}`));
      expect(directLine.conversationOf(from).received.map(({ text }) => text)).toEqual(texts);
      expect(textsTo(provider, from).filter((text, index, all) => text !== all[index - 1])).toEqual(distinct(from));
    }
    expect(directLine.conversations.filter(({ received }) => received.length > 0)).toHaveLength(written.size);
    const repeats = provider.sent.filter(
      ({ to, text }, index, all) => all.findIndex((first) => first.to === to && first.text === text) < index,
    );
    expect(inFlightAtKills).not.toEqual([]);
    expect(inFlightAtKills).toEqual(expect.arrayContaining(repeats.map(({ reference }) => reference)));
  },
);

test('SIGTERM accepts no more webhooks, finishes the post in flight and exits 0', async () => {
  const turn = gate();
  const { directLine, provider, start } = await setUp({
    bot: (...turnOf) => turn.opened.then(() => echoBot(...turnOf)),
  });
  const relay = await start();
  for (const text of ['one', 'two']) await provider.write({ from: ADA, text });
  await expect.poll(() => directLine.conversationOf(ADA)?.received).toHaveLength(1);
  void relay.kill('SIGTERM');
  await expect.poll(() => directLine.openSockets === 0 && relay.logs.some(({ msg }) => msg === 'stopping')).toBe(true);
  void relay.kill('SIGTERM');
  expect(await provider.write({ from: ADA, text: 'too late' })).toBe(0);
  turn.open();

  expect(await relay.exited).toEqual({ code: 0, stderr: '' });
  expect(relay.logs.map(({ msg }) => msg)).toEqual(expect.arrayContaining(['posted to the bot', 'stopped']));
  const next = await start();
  await expect.poll(() => textsTo(provider, ADA)).toEqual(['You said: one', 'You said: two']);
  expect([...relay.logs, ...next.logs].filter(({ level }) => level !== 'info')).toEqual([]);
});

test('wrong settings exit 2 with every error named', async () => {
  const file = writeSettings(
    `publicUrl: https://relay.example
server: { port: many }
retension: 8d
bots: { support: { secret: "\${UNSET_SECRET}", endAfter: soon } }
channels: { care: { provider: messagebird, accessKey: a-secret-key } }`,
    'relay.yaml',
  );
  const { code, stderr } = await serve(file).exited;

  expect(code).toBe(2);
  const names = ['server.port', 'retension', 'UNSET_SECRET', 'bots.support.endAfter', 'channels.care.signingKey'];
  expect(names.filter((name) => !stderr.includes(name))).toEqual([]);
  expect(stderr).not.toMatch(/a-secret-key|\n\s+at /);
});

test('a port in use exits 1 with one sentence', async () => {
  const other = await startProvider('line');
  onTestFinished(() => other.close());
  const { port } = new URL(other.origin);
  const { file } = await setUp({ settings: { server: { host: '127.0.0.1', port } } });

  expect(await serve(file).exited).toEqual({
    code: 1,
    stderr: `Port ${port} is already in use. Stop what uses it, or change server.port.\n`,
  });
});

test('a second process on the same store is refused, and the first goes on', async () => {
  const { provider, file, start } = await setUp();
  await start();
  expect(await serve(file).exited).toEqual({ code: 1, stderr: expect.stringMatching(/in use by another relay.*\n$/) });

  await provider.write({ from: ADA, text: 'one' });
  await expect.poll(() => textsTo(provider, ADA)).toEqual(['You said: one']);
});

test("Microsoft's appsettings.json serves the sample's two routes in any letter case, behind a proxy", async () => {
  const { directLine, provider: messagebird } = await setUp();
  const line = await startProvider('line');
  onTestFinished(() => line.close());
  const file = writeSettings(
    `// As the sample has it\n${JSON.stringify({
      RelayProcessorSettings: {
        DirectLineSecret: '**SECRET**',
        BotHandle: directLine.handle,
        PollingIntervalInMilliseconds: '2000',
      },
      MessageBirdAdapterSettings: {
        MessageBirdAccessKey: messagebird.channelSettings.accessKey,
        MessageBirdSigningKey: messagebird.channelSettings.signingKey,
      },
      LineAdapterSettings: {
        LineAccessToken: line.channelSettings.accessToken,
        LineChannelSecret: line.channelSettings.channelSecret,
      },
      server: { host: '127.0.0.1', port: 0 },
      bots: { default: { baseUrl: directLine.url } },
      channels: { messagebird: { baseUrl: messagebird.origin }, line: { baseUrl: line.origin } },
    })}`,
    'appsettings.json',
  );
  const relay = serve(file, { RelayProcessorSettings__DirectLineSecret: directLine.secret });
  const url = await relay.listening();
  const forwarded = { 'x-forwarded-proto': 'https, http', 'x-forwarded-host': 'connector.example, inner.example' };

  for (const [provider, name] of [
    [messagebird, 'MessageBird'],
    [line, 'Line'],
  ]) {
    const path = `/api/${name}Adapter/postactivityasync`;
    const variants = {
      direct: [url + path, {}],
      lower: [`https://connector.example${path.toLowerCase()}`, forwarded],
      upper: [`https://connector.example${path.toUpperCase()}`, forwarded],
    };
    for (const [text, [signedUrl, headers]] of Object.entries(variants)) {
      provider.webhookUrl = signedUrl;
      provider.deliverTo = url + new URL(signedUrl).pathname;
      const webhook = provider.compose({ from: ADA, text });
      expect(await provider.deliver({ ...webhook, headers: { ...webhook.headers, ...headers } })).toBe(200);
    }
    await expect.poll(() => textsTo(provider, ADA)).toEqual(Object.keys(variants).map((text) => `You said: ${text}`));
  }
  expect(await messagebird.write({ from: ADA, text: 'without the headers' })).toBe(401);
  expect(directLine.conversations.map(({ log }) => log[0].channelData.channeltype)).toEqual(['messageBird', 'line']);
  expect(relay.logs[0]).toMatchObject({ level: 'warn', msg: expect.stringContaining('publicUrl') });
});
