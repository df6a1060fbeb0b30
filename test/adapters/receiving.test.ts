import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { UnreadableWebhook } from '../../adapters/kit/index.js';
import { providerNames } from '../../src/sandbox/providers/index.js';
import { ADA, channelOf, connect, requestOf } from './support.js';

const TEXT = 'Olá & "olá" 1+1 = 二 😀\n/';
const HOUR = 3_600_000;
const PHOTO = { bytes: Buffer.from([0x89, 0x50, 0, 0xff]), contentType: 'image/png', caption: 'Dented box' };
const OTHER_KEY = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;
const KEYS = {
  messagebird: 'signingKey',
  bird: 'signingKey',
  twilio: 'authToken',
  whatsapp: 'appSecret',
  vonage: 'signatureSecret',
  line: 'channelSecret',
  webhook: 'secret',
};

it('has a mock for every adapter', () => {
  expect(providerNames).toEqual(Object.keys(builtInAdapters));
});

describe.each(providerNames)('%s', (provider) => {
  it('reads a text exactly, on every transport', async () => {
    const { mock, adapter, read, route } = await connect(provider);
    expect([...mock.transports].sort()).toEqual(Object.keys(adapter.transports).sort());
    for (const transport of mock.transports) {
      const events = read(mock.compose({ from: ADA, transport, id: 'm1', text: TEXT }));
      const { from: business, to: address } = route(transport);
      expect(events).toMatchObject([
        {
          kind: 'message',
          id: 'm1',
          transport,
          business,
          customer: { address },
          content: { type: 'text', text: TEXT },
        },
      ]);
      expect(events[0].customer.phone).toBe(provider === 'line' ? undefined : ADA);
      expect(events[0].customer.name).toBeUndefined();
    }
  });

  it('reads when the message was sent, where the provider says', async () => {
    const { mock, read } = await connect(provider);
    const sentAt = Date.UTC(2026, 2, 2, 9, 15);
    const [message] = read(mock.compose({ from: ADA, text: 'Hi', sentAt }));
    expect(message.sentAt).toBe(provider === 'twilio' ? undefined : sentAt);
  });

  it("learns the customer's name", async () => {
    const { mock, adapter, channel, read, route } = await connect(provider);
    const transport = mock.transports.find((name) => name !== 'sms');
    const [{ customer }] = read(mock.compose({ from: ADA, transport, name: 'Ada É', text: 'Hi' }));
    expect(customer.name ?? (await adapter.profileName(route(), channel))).toBe('Ada É');
  });

  it('refuses a changed body, a missing signature and a garbled one', async () => {
    const { mock, verify } = await connect(provider);
    const webhook = mock.compose({ from: ADA, text: 'Pay10' });
    expect(verify({ ...webhook, body: webhook.body.replace('Pay10', 'Pay99') })).toBe('forged');
    expect(verify({ ...webhook, headers: {} })).toBe(provider === 'vonage' ? 'resend' : 'forged');
    for (const garbage of ['', 'é', 'a.b.c', 'Bearer ..', 'v1,']) {
      const headers = Object.fromEntries(Object.keys(webhook.headers).map((name) => [name, garbage]));
      expect(verify({ ...webhook, headers })).toBe('forged');
    }
  });

  it('accepts any key of a rotation, no other key, and cannot start without one', async () => {
    const { mock, adapter } = await connect(provider);
    const request = requestOf(mock.compose({ from: ADA, text: 'Hi' }));
    const withKey = (key) => ({ ...mock.channelSettings, [KEYS[provider]]: key });
    const verdictWith = (key) => adapter.verify(request, channelOf(provider, withKey(key)));
    expect(verdictWith([OTHER_KEY, mock.channelSettings[KEYS[provider]]])).toBe('genuine');
    expect(verdictWith(OTHER_KEY)).toBe('forged');
    for (const key of [undefined, '', [], ['']]) expect(adapter.settings.safeParse(withKey(key)).success).toBe(false);
  });

  it('calls a signed body unreadable when it is not a webhook, without quoting it', async () => {
    const { readBody } = await connect(provider);
    for (const body of ['{"secret words', '[]', 'null', '{}', '['.repeat(100_000) + ']'.repeat(100_000)]) {
      expect(() => readBody(body)).toThrow(UnreadableWebhook);
      expect(() => readBody(body)).not.toThrow(/secret words/);
    }
  });

  it("downloads a file with the provider's credentials, once it is ready, up to the cap", async () => {
    const { mock, adapter, channel, read } = await connect(provider);
    const fileOf = (file) => read(mock.compose({ from: ADA, file }))[0].content.files[0];
    const contents = read(mock.compose({ from: ADA, file: PHOTO })).map(({ content }) => content);
    expect(contents.map((content) => content.caption ?? content.text)).toContain('Dented box');
    const [photo] = contents[0].files;
    const { chunks, ...streamed } = await adapter.download(photo, channel);
    expect(streamed).toMatchObject({ kind: 'stream', contentType: 'image/png' });
    expect(await buffer(chunks)).toEqual(PHOTO.bytes);
    const cannotStream = { ...channel, http: (request) => channel.http({ ...request, stream: false }) };
    expect(await adapter.download(photo, cannotStream)).toMatchObject({ kind: 'file', bytes: PHOTO.bytes });
    expect(await adapter.download(photo, { ...cannotStream, maxFileBytes: 3 })).toEqual({ kind: 'too-large' });
    expect((await adapter.download(fileOf({ ...PHOTO, readyAfterMs: Infinity }), channel)).kind).toBe('retry');
    mock.fault = 'unauthorized';
    expect((await adapter.download(photo, channel)).kind).toBe('unauthorized');
  });

  it('describes every setting', () => {
    const { shape } = builtInAdapters[provider].settings;
    expect(Object.keys(shape).filter((key) => !shape[key].description)).toEqual([]);
  });
});

describe.each(providerNames.filter((name) => name !== 'twilio'))('%s, with any one field corrupted', (provider) => {
  const pathsIn = (value, path = []) =>
    value && typeof value === 'object'
      ? Object.keys(value).flatMap((key) => [[...path, key], ...pathsIn(value[key], [...path, key])])
      : [];

  it('gives whole messages or calls the body unreadable', async () => {
    const { mock, readBody } = await connect(provider);
    const messages = [{ text: 'Hi' }, { file: PHOTO }, { tap: { id: 'y', label: 'Yes' } }];
    const bodies = messages.map((message) => mock.compose({ from: ADA, name: 'Ada', ...message }).body);
    const badValues = fc.constantFrom(undefined, null, '', 7, 1e300, true, [], {}, 'constructor', '__proto__');
    const property = fc.property(fc.constantFrom(...bodies), fc.nat(), badValues, (json, pick, badValue) => {
      const body = JSON.parse(json);
      const path = pathsIn(body)[pick % pathsIn(body).length];
      path.slice(0, -1).reduce((holder, key) => holder[key], body)[path.at(-1)] = badValue;
      let events = [];
      try {
        events = readBody(body);
      } catch (error) {
        expect(error).toBeInstanceOf(UnreadableWebhook);
      }
      const filled = expect.stringMatching(/./);
      for (const event of events.filter(({ kind }) => kind !== 'skipped')) {
        expect(event).toMatchObject({ id: filled, business: filled, customer: { address: filled } });
        expect(event.content.type).toEqual(filled);
        expect(new Date(event.sentAt ?? 0).getTime()).not.toBeNaN();
      }
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});

it.each([
  ['messagebird', 50_000, 70_000],
  ['bird', 8.5 * HOUR, 10 * HOUR],
  ['vonage', 24 * HOUR, 26 * HOUR],
  ['webhook', 240_000, 360_000],
])('%s accepts a late signature, but not a stale or a future one', async (provider, late, stale) => {
  const { mock, verify } = await connect(provider);
  const signedAgo = (ms) => verify(mock.sign('{}', { at: Date.now() - ms }));
  expect([late, stale, -360_000].map(signedAgo)).toEqual(['genuine', 'forged', 'forged']);
});

it.each(['bird', 'vonage'])('%s takes a shorter signature age from the settings', async (provider) => {
  const { mock, verify } = await connect(provider, { settings: { maxSignatureAgeSeconds: '60' } });
  expect(verify(mock.sign('{}', { at: Date.now() - 90_000 }))).toBe('forged');
});

it.each(['messagebird', 'bird', 'twilio'])('%s refuses a webhook signed for another URL', async (provider) => {
  const { mock, verify } = await connect(provider);
  const webhook = mock.compose({ from: ADA, text: 'Hi' });
  expect(verify({ ...webhook, url: webhook.url.replace('/edge', '') })).toBe('forged');
});

it.each(['messagebird', 'bird', 'whatsapp'])('%s never takes our own send for a message', async (provider) => {
  const { mock, send, read } = await connect(provider);
  await send();
  expect(read(mock.composeEcho(mock.sent[0])).filter(({ kind }) => kind === 'message')).toEqual([]);
});

it.each(['bird', 'twilio', 'whatsapp', 'vonage'])(
  '%s links a WhatsApp customer whose number comes and goes, and answers either way',
  async (provider) => {
    const { mock, read, send } = await connect(provider);
    const message = { transport: 'whatsapp', text: 'Hi' };
    const [hidden] = read(mock.compose({ ...message, from: 'GB.1234567890' }));
    const [shown] = read(mock.compose({ ...message, from: ADA, userId: 'GB.1234567890' }));
    expect(hidden.customer.phone).toBeUndefined();
    expect(shown.customer.phone).toBe(ADA);
    expect(shown.customer.aliases).toContain(hidden.customer.address);
    await send(undefined, { transport: 'whatsapp', to: hidden.customer.address });
    expect(mock.sentTo('GB.1234567890')).toHaveLength(1);
  },
);
