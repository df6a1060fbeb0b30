import { expect, it } from 'vitest';
import { errorsOf, load } from './support.js';

const sample = {
  RelayProcessorSettings: {
    DirectLineSecret: 'bot-secret',
    BotHandle: 'contoso',
    PollingIntervalInMilliseconds: '1500',
  },
  MessageBirdAdapterSettings: { MessageBirdAccessKey: 'access', MessageBirdSigningKey: 'signing' },
  LineAdapterSettings: { LineAccessToken: '**LINE_ACCESS_TOKEN**', LineChannelSecret: '**LINE_CHANNEL_SECRET**' },
};
const loadSample = (changes = {}, env = {}) =>
  load(`/* Ours */ ${JSON.stringify({ ...sample, ...changes })}`, { name: 'appsettings.json', env });

it("reads the sample's file as it is, and leaves out the unused provider", async () => {
  const { publicUrl, bots, channels, warnings } = await loadSample();
  expect(bots.default).toMatchObject({ secret: 'bot-secret', handle: 'contoso', poll: { interval: 1500 } });
  expect(Object.keys(channels)).toEqual(['messagebird']);
  expect(channels.messagebird).toMatchObject({
    bot: 'default',
    channelType: 'messageBird',
    aliasPaths: ['/api/messagebirdadapter/postactivityasync'],
    providerSettings: { accessKey: 'access', signingKey: 'signing' },
  });
  expect(publicUrl).toBeUndefined();
  expect(warnings).toEqual([expect.stringContaining('X-Forwarded-')]);
});

it('takes overrides from the environment, in any letter case', async () => {
  const env = {
    RELAYPROCESSORSETTINGS__DIRECTLINESECRET: 'newer',
    LineAdapterSettings__LineAccessToken: 'token',
    'LineAdapterSettings:LineChannelSecret': 'secret',
    server__port: '8080',
  };
  const { bots, channels, server } = await loadSample({}, env);
  expect([bots.default.secret, server.port]).toEqual(['newer', 8080]);
  expect(channels.line).toMatchObject({
    aliasPaths: ['/api/lineadapter/postactivityasync'],
    providerSettings: { accessToken: 'token', channelSecret: 'secret' },
  });
});

it("merges the relay's own keys over the sample's", async () => {
  const { bots, channels, warnings } = await loadSample({
    publicUrl: 'https://relay.example.com',
    bots: { default: { handle: 'other', poll: { idleAfter: '1m' } }, sales: { secret: 's' } },
    channels: {
      messagebird: { signingKey: ['a', 'b'] },
      second: { provider: 'messagebird', bot: 'sales', accessKey: 'a', signingKey: 's' },
    },
  });
  expect(bots.default).toMatchObject({
    secret: 'bot-secret',
    handle: 'other',
    poll: { interval: 1500, idleAfter: 60_000 },
  });
  expect(channels.messagebird).toMatchObject({
    bot: 'default',
    providerSettings: { accessKey: 'access', signingKey: ['a', 'b'] },
  });
  expect(channels.second.aliasPaths).toEqual([]);
  expect(warnings).toEqual([]);
});

it("ignores ASP.NET's sections, and warns of unknown ones", async () => {
  const { warnings } = await loadSample({
    publicUrl: 'https://relay.example.com',
    Logging: { LogLevel: { Default: 'Warning' } },
    AllowedHosts: '*',
    NLog: { layout: '${message}' },
    TelegramAdapterSettings: { Token: 't' },
    ViberAdapterSettings: { Token: 't' },
  });
  expect(warnings).toEqual([expect.stringContaining('TelegramAdapter'), expect.stringContaining('ViberAdapter')]);
});

it('is recognised by its sections under any name, with keys in any letter case', async () => {
  const text = JSON.stringify(sample).toLowerCase().replace('"1500"', '1500');
  expect((await load(text, { name: 'production.json' })).bots.default.poll.interval).toBe(1500);
});

it("reports errors under the sample's names", async () => {
  const errors = await errorsOf(() =>
    loadSample({
      RelayProcessorSettings: { DirectLineSecret: '**DIRECT_LINE_BOT_SECRET**', PollingIntervalInMilliseconds: 'soon' },
      MessageBirdAdapterSettings: { MessageBirdAccessKey: 'access', MessageBirdSigninKey: 'signing' },
    }),
  );
  expect(errors).toEqual({
    'RelayProcessorSettings.DirectLineSecret': expect.stringContaining('is required'),
    'RelayProcessorSettings.PollingIntervalInMilliseconds': expect.stringContaining('whole number'),
    'MessageBirdAdapterSettings.MessageBirdSigninKey': expect.stringContaining('"MessageBirdSigningKey"'),
    'MessageBirdAdapterSettings.MessageBirdSigningKey': expect.stringContaining('is required'),
  });
});

it('does not start with no provider filled in', async () => {
  const errors = await errorsOf(() => loadSample({ MessageBirdAdapterSettings: { MessageBirdAccessKey: '' } }));
  expect(errors).toEqual({ channels: expect.stringContaining('MessageBirdAdapterSettings or LineAdapterSettings') });
});
