import { execFile } from 'node:child_process';
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';
import { ActivityHandler, CloudAdapter, ConfigurationBotFrameworkAuthentication } from 'botbuilder';
import express from 'express';
import { request } from 'undici';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Terminal } from '../../src/cli/chat/terminal.js';
import { startEnvironment } from '../../src/cli/demo/environment.js';
import { createHandsets } from '../../src/cli/demo/handset.js';
import { demo } from '../../src/cli/demo/index.js';
import { playScript } from '../../src/cli/demo/script.js';
import { serveSimulator } from '../../src/cli/demo/simulator/routes.js';
import { listen } from '../../src/http/server.js';
import { startHarness } from '../support/harness.js';
import { tempFolder } from '../support/stores.js';

const NEVER = new Promise(() => {});

function runDemo(args = [], env = {}) {
  return new Promise((resolve) => {
    const options = { env: { ...process.env, ...env } };
    execFile(process.execPath, ['dist/src/cli/main.js', 'demo', ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

async function serve(handler) {
  const server = await listen(handler, { host: '127.0.0.1', port: 0 });
  let closed;
  const close = () => (closed ??= server.close());
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.port}`, close };
}

function startEchoBot() {
  const adapter = new CloudAdapter(new ConfigurationBotFrameworkAuthentication({}));
  const bot = new ActivityHandler().onMessage((context) =>
    context.sendActivity(`Echo: ${context.activity.text}, by ${context.activity.channelData.channeltype}`),
  );
  return serve(
    express().post('/api/messages', express.json(), (incoming, response) =>
      adapter.process(incoming, response, (context) => bot.run(context)),
    ),
  );
}

describe('demo without a terminal', { timeout: 90_000 }, () => {
  it('plays a whole conversation, bypassing any proxy, and leaves nothing behind', async () => {
    const folder = tempFolder();
    const proxy = await serve((_, response) => response.writeHead(403).end());
    const { code, stdout, stderr } = await runDemo([], {
      TMPDIR: folder,
      http_proxy: proxy.url,
      no_proxy: '',
      NO_PROXY: '',
    });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout).toMatch(
      /phonenumber: \+447700900123[^]*Out for delivery[^]*\(3\/3\)[^]*Booked: Ada[^]*Sam: [^]*Goodbye/,
    );
    expect(await readdir(folder)).toEqual([]);
  });

  it('fails when a reply does not come', async () => {
    const environment = await startEnvironment();
    onTestFinished(environment.close);
    environment.directLine.bot = undefined;
    const terminal = new Terminal({ input: Readable.from([]), output: new PassThrough() });
    await expect(playScript(environment, createHandsets(environment, 123)[0], terminal, 200)).rejects.toThrow(
      'No reply to "Hello" came within 0.2 s.',
    );
  });
});

describe('demo --bot', { timeout: 90_000 }, () => {
  it('puts an unchanged botbuilder bot behind the relay', async () => {
    const bot = await startEchoBot();
    expect(await runDemo(['--bot', `${bot.url}/api/messages`])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('bot> Echo: Hello, by messageBird'),
    });
  });

  it('says so when the bot is not running', async () => {
    const { url, close } = await serve(() => {});
    await close();
    expect(await runDemo(['--bot', url])).toEqual({
      code: 1,
      stdout: '',
      stderr: `No bot is running at ${url}. Start it first, or leave out --bot for the demo bot.\n`,
    });
  });

  it('says what to check when the bot refuses the message', async () => {
    const bot = await startEchoBot();
    expect(await runDemo(['--bot', `${bot.url}/wrong/path`])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('that this is its messaging endpoint'),
    });
  });

  it.each(['3978', 'localhost:3978', ''])('refuses "%s", which is not a URL', async (bot) => {
    await expect(demo({ bot }, undefined, NEVER)).rejects.toThrow("--bot takes the bot's messaging endpoint");
  });
});

describe('demo in a terminal', () => {
  it('prints working addresses, and lets you be the customer', async () => {
    const input = Object.assign(new PassThrough(), { isTTY: true });
    const output = Object.assign(new PassThrough(), { isTTY: true, columns: 200 });
    let screen = '';
    output.on('data', (chunk) => (screen += stripVTControlCharacters(String(chunk))));
    const type = async (line, answer) => {
      screen = '';
      input.write(`${line}\r`);
      await expect.poll(() => screen).toContain(answer);
    };

    const running = demo({}, { input, output }, NEVER);
    onTestFinished(() => void input.end());
    await expect.poll(() => screen).toContain('Say hello');
    const [, simulator, pages, token] = /Simulator +(\S+)\s+Console +(\S+)\s+Admin token +(\S+)/.exec(screen);
    const status = await fetch(new URL('api/v1/status', pages), { headers: { authorization: `Bearer ${token}` } });
    expect((await status.json()).channels).toHaveLength(7);
    expect([(await fetch(simulator)).status, (await fetch(pages)).status]).toEqual([200, 200]);

    await type('Hello', '[3] Talk to an agent');
    await type('1', 'Out for delivery');
    const file = join(tempFolder(), 'note.pdf');
    await writeFile(file, '%PDF-1.4');
    await type(`/file ${file}`, 'application/pdf');
    await type('/use pigeon', 'Choose one of');
    await type('/use twilio sms', 'SMS through Twilio');
    await type('Hello', '3. Talk to an agent');
    await type('/dance', 'There is no command /dance');

    input.write('/quit\r');
    await running;
    await expect(fetch(pages)).rejects.toThrow();
  });
});

describe("the simulator's routes", () => {
  const HELLO = { do: 'write', phone: 'line/line', text: 'Hello' };

  async function startSimulator() {
    const environment = await startEnvironment();
    const simulator = serveSimulator(environment);
    onTestFinished(environment.close);
    const call = async (path, json, headers = {}) => {
      const { statusCode, body } = await request(`${simulator.url}/api/${path}`, {
        method: json === undefined ? 'GET' : 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body: typeof json === 'object' ? JSON.stringify(json) : json,
      });
      return { status: statusCode, text: await body.text() };
    };
    return { environment, call };
  }

  it('answer only its own page', async () => {
    const { environment, call } = await startSimulator();
    for (const headers of [
      { origin: 'https://other.example' },
      { origin: environment.directLine.url },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site' },
      { host: 'other.example', origin: 'http://other.example' },
    ]) {
      const answers = [
        call('commands', HELLO, headers),
        call('setup', undefined, headers),
        call('feed', undefined, headers),
      ];
      expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([403, 403, 403]);
    }
    expect(await call('commands', HELLO, { origin: environment.url })).toMatchObject({ status: 204 });
  });

  it('name what is wrong with a command', async () => {
    const { call } = await startSimulator();
    const file = (bytes) => ({
      name: 'a.pdf',
      contentType: 'application/pdf',
      base64: Buffer.alloc(bytes).toString('base64'),
    });
    for (const [json, status, text] of [
      ['{', 400, 'not JSON'],
      [{ ...HELLO, text: ' ' }, 400, 'text: Write something'],
      [{ ...HELLO, phone: 'pigeon' }, 400, 'phone:'],
      [{ ...HELLO, do: 'reply' }, 409, 'The customer writes first'],
      [{ ...HELLO, do: 'attach', file: file(4 * 1024 * 1024 + 1) }, 413, 'up to 4 MB'],
    ]) {
      expect(await call('commands', json)).toEqual({ status, text: expect.stringContaining(text) });
    }
  });
});

describe('a relay that is not the demo', () => {
  it('serves the console under a strict policy, and no simulator', async () => {
    const harness = await startHarness();
    const page = await harness.request('/console');
    expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
    const paths = ['/console/operator/main.js', '/simulator', '/console/simulator/main.js'];
    const statuses = await Promise.all(paths.map(async (path) => (await harness.request(path)).status));
    expect(statuses).toEqual([200, 404, 404]);
  });

  it('has no console without an admin token', async () => {
    const harness = await startHarness({ settings: { adminToken: undefined } });
    expect(await (await harness.request('/console')).json()).toMatchObject({
      status: 404,
      detail: expect.stringContaining('adminToken'),
    });
  });
});
