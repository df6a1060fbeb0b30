import { createHash, generateKeyPairSync } from 'node:crypto';
import { createRequire } from 'node:module';
import { validateSignature } from '@line/bot-sdk';
import { verifySignature } from '@vonage/jwt';
import fc from 'fast-check';
import { jwtVerify, SignJWT } from 'jose';
import { Webhook } from 'standardwebhooks';
import twilio from 'twilio';
import { describe, expect, it } from 'vitest';
import { WhatsAppAPI } from 'whatsapp-api-js';
import { builtInAdapters } from '../../adapters/index.js';
import { signStandardWebhook } from '../../adapters/kit/index.js';
import { dataFolder, readData } from '../support/data.js';
import { ADA, channelOf, connect, requestOf, serve, WEBHOOK_URL } from './support.js';

const require = createRequire(import.meta.url);
const messagebirdJwt = require('messagebird/lib/webhook-signature-jwt.js');
const messagebirdHmac = require('messagebird/lib/signature.js');

const REQUIRED = { accessKey: 'a', workspaceId: 'w', accountSid: 'AC1', accessToken: 't', verifyToken: 'v' };
const verdictOf = (provider, settings, request) =>
  builtInAdapters[provider].verify(requestOf(request), channelOf(provider, { ...REQUIRED, ...settings }));

const anyText = fc.string({ unit: 'grapheme', minLength: 1 });
const runs = { seed: 7, numRuns: 50 };

describe.skipIf(!dataFolder)("MessageBird's published JWT cases", () => {
  it('all give the published verdict', () => {
    const cases = readData('messagebird', 'reference.json');
    const verdicts = cases.map(({ name, secret = 'any', url, token, payload, timestamp }) => {
      const headers = { 'messagebird-signature-jwt': token };
      const request = { url, headers, body: payload, receivedAt: Date.parse(timestamp) };
      return [name, verdictOf('messagebird', { signingKey: secret }, request) === 'genuine'];
    });
    expect(verdicts).toHaveLength(43);
    expect(verdicts).toEqual(cases.map(({ name, valid }) => [name, valid]));
  });
});

describe("MessageBird's older HMAC", () => {
  const SIGNED_AT = 1544544948;
  const BODY = '{"a key":"some value"}';
  const vectors = [
    ['other-secret', '?abc=foo&def=bar', BODY, 'orb0adPhRCYND1WCAvPBr+qjm4STGtyvNDIDNBZ4Ir4='],
    ['secret', '', '', 'LISw4Je7n0/MkYDgVSzTJm8dW6BkytKTXMZZk1IElMs='],
    ['secret', '', BODY, 'p2e20OtAg39DEmz1ORHpjQ556U4o1ZaH4NWbM9Q8Qjk='],
    ['secret', '?def=bar&abc=foo', '', 'Tfn+nRUBsn6lQgf6IpxBMS1j9lm7XsGjt5xh47M3jCk='],
  ];
  const check = ([signingKey, query, body, signature], ageSeconds = 0, more = {}) => {
    const headers = { 'messagebird-signature': signature, 'messagebird-request-timestamp': `${SIGNED_AT}`, ...more };
    const request = { url: `https://example.com/${query}`, headers, body, receivedAt: (SIGNED_AT + ageSeconds) * 1000 };
    return verdictOf('messagebird', { signingKey }, request);
  };

  it.each(vectors)('accepts the vector of %s %s %s while it is fresh', (...vector) => {
    expect([0, 400, -400].map((age) => check(vector, age))).toEqual(['genuine', 'forged', 'forged']);
  });

  it('is not a fallback for a JWT that fails', () => {
    expect(check(vectors[0], 0, { 'messagebird-signature-jwt': 'a.b.c' })).toBe('forged');
  });

  it("agrees with MessageBird's package", () => {
    const property = fc.property(anyText, anyText, (body, value) => {
      const query = { z: value, a: 'two words' };
      const headers = { 'messagebird-request-timestamp': `${SIGNED_AT}` };
      const signature = messagebirdHmac.generate({ headers, query, body }, 'key').toString('base64');
      expect(check(['key', `?${new URLSearchParams(query)}`, body, signature])).toBe('genuine');
    });
    fc.assert(property, runs);
  });
});

it.each([
  [
    'bird',
    { signingKey: 'bird-test-key' },
    '{"text":"héllo"}',
    {
      'messagebird-request-timestamp': '1767225600',
      'messagebird-signature': 'cUagcU92isTeyTC8MGAG6EcjICjqju8VkoADTveQ6AA=',
    },
  ],
  [
    'whatsapp',
    { appSecret: 'example-secret', phoneNumberId: '1' },
    String.raw`{"text":"ol\u00e1 \/ \ud83d\ude00"}`,
    { 'x-hub-signature-256': 'sha256=381f13b0ab390f4a6d7fe6078fec7183eb3d6dbcaec353b42b7e9aa58b7fdca7' },
  ],
  [
    'line',
    { channelSecret: 'example-secret' },
    '{"destination":"U0","events":[]}',
    { 'x-line-signature': 'N2wGEwn30muEizcmTxg403VWqhs1Jgc/n6KA+oH6ExQ=' },
  ],
  [
    'webhook',
    { secret: 'whsec_ZXhhbXBsZS1zZWNyZXQtb2YtMjQtYnl0', url: 'http://127.0.0.1/' },
    '{"a":1}',
    {
      'webhook-id': 'msg_1',
      'webhook-timestamp': '1700000000',
      'webhook-signature': 'v1a,AAAA v1,uv5E9miiEqnUU4/3niyXtnJljWbxM/m3x3LHvq8lQUc=',
    },
  ],
])('%s accepts a known vector', (provider, settings, body, headers) => {
  const receivedAt = 1000 * Number(headers['webhook-timestamp'] ?? 1767225600);
  const url = 'https://connector.example.com/hooks/bird';
  expect(verdictOf(provider, settings, { url, headers, body, receivedAt })).toBe('genuine');
});

describe('Twilio', () => {
  const call = (number) =>
    `${new URLSearchParams({ CallSid: 'CA1234567890ABCDE', Digits: '1234', To: '+18005551212', Caller: number, From: number })}`;
  const APP = 'https://mycompany.com/myapp.php?foo=1&bar=2';
  const JSON_URL = `${APP}&bodySHA256=0a1ff7634d9ab3b95db5c9a2dfe9416e41502b283a80c7cf19632632f96e6620`;
  const HOOK = 'https://connector.example.com/hooks/twilio';
  const FORM = 'To=%2B15555550100&Body=h%C3%A9+1%2B1%0A&ToCity=&Tag=b&Tag=a&Tag=b';
  const check = (url, body, signature, headers = {}, settings = { authToken: '12345' }) =>
    verdictOf('twilio', settings, { url, body, headers: { 'x-twilio-signature': signature, ...headers } });
  const sign = (url, fields = {}) => twilio.getExpectedTwilioSignature('12345', url, fields);

  it.each([
    ['https://example.com/myapp.php?foo=1&bar=2', call('+14158675310'), 'L/OH5YylLD5NRKLltdqwSvS0BnU='],
    [APP, call('+14158675309'), 'RSOYDt4T1cUTdK1PDd93/VVr8B8='],
    [JSON_URL, '{"property": "value", "boolean": true}', 'a9nBmqA0ju/hNViExpshrM61xv4='],
    [HOOK, FORM, 'av6tz6Cptzmvi54jmm0zhSjfUjQ='],
  ])('accepts the vector for %s, and not with another body', (url, body, signature) => {
    expect([check(url, body, signature), check(url, `${body}x`, signature)]).toEqual(['genuine', 'forged']);
  });

  it('uses the shared key and the algorithm that the header names, if it is a known one', () => {
    const named = (algorithm) =>
      check(
        HOOK,
        FORM,
        'zkiIxOocZNQ8JOwkGADcPpcnYhSl9+M3dAZiX+RjtY4=',
        { 'x-twilio-webhooks-signature-settings': `key=k1,algorithm=${algorithm}` },
        { authToken: 'other', sharedKey: '12345' },
      );
    expect(['hmac_sha256', 'HMAC_SHA1', 'HMAC_MD5'].map(named)).toEqual(['genuine', 'forged', 'forged']);
  });

  it.each([
    ['https://a.example:443/x', 'https://a.example/x'],
    ['https://a.example/x', 'https://a.example:8443/x'],
    ["https://a.example/x?n=o'b", "https://a.example/x?n=o'b"],
    ['https://a.example/x?n=a%20b', 'https://a.example/x?n=a+b'],
  ])('accepts a call signed for %s at %s', (signed, seen) => {
    expect(check(seen, '', sign(signed))).toBe('genuine');
  });

  it('refuses a body that the signature does not cover, and another account', () => {
    expect(check(HOOK, '{"a":1}', sign(HOOK))).toBe('forged');
    expect(check(HOOK, 'AccountSid=AC2', sign(HOOK, { AccountSid: 'AC2' }))).toBe('forged');
  });

  it('takes a form of 1,000 fields and no more', () => {
    const withFields = (count) => {
      const fields = Object.fromEntries(Array.from({ length: count }, (_, index) => [`F${index}`, 'x']));
      return check(HOOK, `${new URLSearchParams(fields)}`, sign(HOOK, fields));
    };
    expect([1000, 1001].map(withFields)).toEqual(['genuine', 'forged']);
  });

  it("accepts whatever Twilio's package signs", () => {
    const property = fc.property(fc.dictionary(fc.stringMatching(/^[A-Za-z[\]0-9]{1,6}$/), anyText), (fields) => {
      expect(check(WEBHOOK_URL, `${new URLSearchParams(fields)}`, sign(WEBHOOK_URL, fields))).toBe('genuine');
    });
    fc.assert(property, runs);
  });
});

const packageChecks = {
  messagebird: ({ url, headers, body }, { signingKey }) =>
    messagebirdJwt
      .verify(url, Buffer.from(body), headers['messagebird-signature-jwt'], Buffer.from(signingKey))
      .then(() => true),
  twilio: ({ url, headers, body }, { authToken }) =>
    twilio.validateRequest(
      authToken,
      headers['x-twilio-signature'],
      url,
      Object.fromEntries(new URLSearchParams(body)),
    ),
  whatsapp: ({ headers, body }, { appSecret }) =>
    new WhatsAppAPI({ token: 't', appSecret, v: 'v24.0' }).verifyRequestSignature(body, headers['x-hub-signature-256']),
  vonage: ({ headers }, { signatureSecret }) => verifySignature(headers.authorization.slice(7), signatureSecret),
  line: ({ headers, body }, { channelSecret }) => validateSignature(body, channelSecret, headers['x-line-signature']),
  webhook: ({ headers, body }, { secret }) => Boolean(new Webhook(secret).verify(body, headers)),
};

it.each(Object.keys(packageChecks))('%s: the adapter and the package accept the same webhooks', async (provider) => {
  const { mock, read } = await connect(provider);
  const property = fc.asyncProperty(anyText, async (text) => {
    const webhook = mock.compose({ from: ADA, text });
    expect(await packageChecks[provider](webhook, mock.channelSettings)).toBe(true);
    expect(read(webhook)[0].content.text).toBe(text);
  });
  await fc.assert(property, runs);
});

it('signs Standard Webhooks that the reference library accepts under either key of a rotation', () => {
  const secrets = [1, 2].map((fill) => `whsec_${Buffer.alloc(24, fill).toString('base64')}`);
  const property = fc.property(anyText, fc.constantFrom(...secrets), (text, secret) => {
    const body = JSON.stringify({ text });
    expect(new Webhook(secret).verify(body, signStandardWebhook(secrets, 'msg_1', body))).toEqual({ text });
  });
  fc.assert(property, runs);
});

describe('Vonage', () => {
  it('insists on HS256, a time and the hash of the body', async () => {
    const { mock, verify } = await connect('vonage');
    const claims = {
      iat: Math.floor(Date.now() / 1000),
      payload_hash: createHash('sha256').update('{}').digest('hex'),
    };
    const check = async (changes, alg = 'HS256') => {
      const key = Buffer.from(mock.channelSettings.signatureSecret);
      const token = await new SignJWT({ ...claims, ...changes }).setProtectedHeader({ alg }).sign(key);
      return verify({ body: '{}', headers: { authorization: `Bearer ${token}` } });
    };
    expect(await check({})).toBe('genuine');
    expect(await check({}, 'HS512')).toBe('forged');
    for (const changes of [{ payload_hash: undefined }, { iat: undefined }, { exp: claims.iat - 60 }]) {
      expect(await check(changes)).toBe('forged');
    }
  });

  it("sends with a token from the application's key, also when the key is on one line", async () => {
    const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const pem = privateKey.export({ type: 'pkcs8', format: 'pem' }).replaceAll('\n', '\\n');
    const api = await serve((_, response) => response.writeHead(202).end());
    const { send } = await connect('vonage', {
      baseUrl: api.origin,
      settings: { applicationId: 'app', privateKey: pem },
    });
    await send();
    const token = api.requests[0].headers.authorization.slice(7);
    const { payload } = await jwtVerify(token, publicKey, { requiredClaims: ['iat', 'exp', 'jti'] });
    expect(payload.application_id).toBe('app');
  });

  it.each([
    [{}, 'apiKey'],
    [{ apiKey: 'k' }, 'apiSecret'],
    [{ applicationId: 'app' }, 'privateKey'],
    [{ applicationId: 'app', privateKey: './private.key' }, 'privateKey'],
  ])('names the wrong setting in %j', (settings, key) => {
    const { error } = builtInAdapters.vonage.settings.safeParse({ signatureSecret: 's', ...settings });
    expect(error.issues.map(({ path }) => path)).toEqual([[key]]);
  });
});
