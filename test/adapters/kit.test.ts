import { describe, expect, it } from 'vitest';
import { downloadFile, downloadMedia, parseJson } from '../../adapters/kit/index.js';
import { connect, loopbackHttp, serve } from './support.js';

describe('parseJson', () => {
  const parse = (text) => parseJson(Buffer.from(text));
  const nested = (levels) => '['.repeat(levels) + ']'.repeat(levels);

  it('takes 64 levels and refuses 65', () => {
    expect(parse(nested(64))).toHaveLength(1);
    expect(() => parse(nested(65))).toThrow('deeper than 64');
  });

  it('counts no brackets inside a text, whatever is escaped', () => {
    const texts = ['\\', `"${'['.repeat(99)}`];
    expect(parse(JSON.stringify(texts))).toEqual(texts);
    expect(() => parse(`["\\\\",${nested(64)}]`)).toThrow('deeper than 64');
  });
});

describe('a call', () => {
  it('sanitises its headers, and lets them override the defaults case-insensitively', async () => {
    const server = await serve((request, response) => response.end(JSON.stringify(request.headersDistinct)));
    const headers = { Authorization: 'Bearer key\r\n', 'Content-Type': 'application/x-own', count: 3, none: undefined };
    const { body } = await loopbackHttp()({ method: 'POST', url: server.origin, headers, json: {} });
    const received = JSON.parse(body.toString());
    expect(received).toMatchObject({
      authorization: ['Bearer key'],
      'content-type': ['application/x-own'],
      count: ['3'],
    });
    expect(received).not.toHaveProperty('none');
  });
});

describe('downloads', () => {
  const headers = { authorization: 'Bearer secret' };
  const fileHost = () => serve((_, response) => response.end('bytes'));
  const redirecting = (target) => serve((_, response) => response.writeHead(302, { location: target() }).end());
  const download = (url, hosts, origin = url) =>
    downloadFile(loopbackHttp(), url, { hosts, credentials: { origin, headers }, maxBytes: 100 });

  it('pass on a link to another host without fetching it', async () => {
    const [api, other] = [await fileHost(), await fileHost()];
    expect(await download(`${other.origin}/a`, [api.origin])).toEqual({ kind: 'link', url: `${other.origin}/a` });
    expect(other.requests).toEqual([]);
  });

  it('do not follow a redirect off the list', async () => {
    const other = await fileHost();
    const api = await redirecting(() => other.origin);
    expect(await download(api.origin, [api.origin])).toMatchObject({ cause: expect.stringContaining('mediaHosts') });
    expect(other.requests).toEqual([]);
  });

  it('send credentials to the API alone, and not when another host sends them back there', async () => {
    const storage = await redirecting(() => `${api.origin}/again`);
    const api = await serve(({ url }, response) =>
      url === '/again' ? response.end('bytes') : response.writeHead(307, { location: storage.origin }).end(),
    );
    expect((await download(api.origin, [api.origin, storage.origin])).kind).toBe('file');
    const authorizations = [...api.requests, ...storage.requests].map((request) => request.headers.authorization);
    expect(authorizations).toEqual(['Bearer secret', undefined, undefined]);
  });

  it('give up on a loop of redirects, and on a link that is not HTTP', async () => {
    const api = await redirecting(() => '/loop');
    expect((await download(api.origin, [api.origin])).kind).toBe('unavailable');
    expect(api.requests).toHaveLength(6);
    expect((await download('javascript:alert(1)', [api.origin])).kind).toBe('unavailable');
  });

  it('stop reading a file that has no end', async () => {
    const api = await serve((_, response) => response.write('x'.repeat(101)));
    expect(await download(api.origin, [api.origin])).toEqual({ kind: 'too-large' });
  });

  it.each([
    [202, 'retry'],
    [404, 'retry'],
    [429, 'retry'],
    [503, 'retry'],
    [403, 'unavailable'],
    [410, 'unavailable'],
  ])('take a %i as %s', async (status, kind) => {
    const api = await serve((_, response) => response.writeHead(status).end('x'.repeat(200)));
    expect((await download(api.origin, [api.origin])).kind).toBe(kind);
  });

  it.each([
    ['Files.Example', 'http://files.example:81/a', true],
    ['files.example', 'https://files.example.other.example/a', false],
    ['files.example', 'https://files.example@other.example/a', false],
    ['files.example:443', 'https://files.example/a', true],
    ['files.example:8443', 'https://files.example/a', false],
    ['*.files.example', 'https://a.b.files.example/a', true],
    ['*.files.example', 'https://otherfiles.example/a', false],
    ['https://*.files.example', 'http://a.files.example/a', false],
    ['https://files.example', 'https://files.example:8443/a', false],
  ])('with the host %s, fetch %s: %s', async (host, url, fetched) => {
    const offline = async () => ({ kind: 'unreached', cause: 'offline' });
    expect((await downloadFile(offline, url, { hosts: [host], maxBytes: 1 })).kind).toBe(fetched ? 'retry' : 'link');
  });

  it("go to baseUrl in place of the provider's host, and to mediaHosts with no credentials", async () => {
    const [api, other] = [await fileHost(), await fileHost()];
    const channel = { baseUrl: api.origin, mediaHosts: [other.origin], maxFileBytes: 9, http: loopbackHttp() };
    for (const link of ['https://media.example/v1/a?b=c', other.origin]) {
      await downloadMedia(link, channel, { origins: ['https://media.example'], headers });
    }
    expect(api.requests).toMatchObject([{ url: '/v1/a?b=c', headers }]);
    expect(other.requests[0].headers.authorization).toBeUndefined();
  });

  it("never use LINE's token for a link that the sender chose", async () => {
    const { mock, adapter, channel } = await connect('line');
    expect((await adapter.download({ source: `${mock.origin}/v2/bot/info` }, channel)).kind).toBe('link');
  });
});
