import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { promisify } from 'node:util';
import { expect, it, onTestFinished, vi } from 'vitest';
import { formatMessage } from '../../src/cli/chat/format.js';
import { chat } from '../../src/cli/chat/index.js';
import { UsageError } from '../../src/cli/errors.js';
import { resolveSettings } from '../../src/config/resolve.js';
import { demoBot } from '../../src/sandbox/demo-bot.js';
import { startDirectLine } from '../../src/sandbox/directline/index.js';

const echoBot = (activity, conversation) => conversation.say(`You said ${activity.text ?? activity.name}`);

const configFor = (bot) => ({
  publicUrl: 'https://relay.example',
  bots: { support: { poll: { interval: '200ms' }, ...bot } },
  channels: {
    care: {
      provider: 'messagebird',
      accessKey: 'access',
      signingKey: 'signing',
      baseUrl: 'http://127.0.0.1:1',
      context: { conversation: { ProductName: 'Xbox' } },
    },
  },
});

async function sandboxWith(options) {
  const sandbox = await startDirectLine(options);
  onTestFinished(() => sandbox.stop());
  return sandbox;
}

/** Starts a chat on streams of its own. `pipe` gives it its whole input, and resolves to what it printed. */
function startChat(bot, options = {}, { isTTY = false } = {}) {
  const [input, output] = [0, 1].map(() => Object.assign(new PassThrough(), { isTTY }));
  let printed = '';
  output.on('data', (chunk) => (printed += chunk));
  const done = chat(resolveSettings(configFor(bot)), options, { input, output }).then(() => printed);
  const pipe = (...lines) => {
    input.end(lines.map((line) => `${line}\n`).join(''));
    return done;
  };
  return { pipe, done, type: (line) => input.write(`${line}\n`), screen: () => printed };
}

async function fileWith(name, content) {
  const folder = await mkdtemp(join(tmpdir(), 'chat-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, name), content);
  return join(folder, name);
}

it('answers a menu and a form as SMS, with the routing context of the channel', async () => {
  const sandbox = await sandboxWith({ bot: demoBot });
  const printed = await startChat(sandbox.botSettings, { as: 'sms' }).pipe(
    'Hello',
    '2',
    'Ada',
    '2031-03-04',
    'evening',
    'bye',
  );
  expect(printed).toContain('ProductName: Xbox');
  expect(printed).toContain('2. Change delivery');
  expect(printed).toMatch(/\(2 replies, the last after [\d.]+ m?s\)/);
  expect(printed).toContain('Booked: Ada will take the parcel on 2031-03-04, in the evening.');
  expect(printed).toContain('The bot ended the conversation.');
});

it('taps WhatsApp buttons by number, and names the agent', async () => {
  const sandbox = await sandboxWith({ bot: demoBot });
  const printed = await startChat({ ...sandbox.botSettings, agentPrefix: '{name}: ' }, { as: 'whatsapp' }).pipe(
    'Hello',
    '3',
    '/end',
  );
  expect(printed).toContain('[3] Talk to an agent');
  expect(printed).toContain('bot> Sam: Hi, I am Sam.');
  expect(printed).toContain('bot> One moment');
  expect(sandbox.conversations[0].received.at(-1).type).toBe('endOfConversation');
});

it('leaves a form when an agent takes over, and passes on what was typed', async () => {
  const sandbox = await sandboxWith({ bot: demoBot });
  const session = startChat(sandbox.botSettings, { as: 'sms' }, { isTTY: true });
  session.type('Change delivery');
  await expect.poll(session.screen).toContain('Who will take');
  session.type('Ada');
  await expect.poll(session.screen).toContain('which day');
  sandbox.bot = undefined;
  sandbox.conversations[0].say({ from: { name: 'Sam' }, text: 'Sam here' });
  await expect.poll(session.screen).toContain('Sam here');
  await session.pipe('Thanks');
  expect(sandbox.conversations[0].received.slice(1)).toMatchObject([
    { text: expect.stringContaining('Ada') },
    { text: 'Thanks' },
  ]);
});

it('exits on Ctrl+C while a post is in flight', async () => {
  const sandbox = await sandboxWith();
  sandbox.setFault('post', { stall: true });
  const session = startChat(sandbox.botSettings, {}, { isTTY: true });
  session.type('One');
  await expect.poll(() => sandbox.requests.post).toBe(1);
  session.type('\u0003');
  expect(await session.done).not.toContain('may not have arrived');
});

it('sends a file, and refuses one that is too large for Direct Line', async () => {
  const sandbox = await sandboxWith({ bot: demoBot });
  const session = startChat(sandbox.botSettings);
  const large = await fileWith('large.bin', Buffer.alloc(4 * 2 ** 20 + 1));
  await expect(session.pipe(`/file '${await fileWith('my note.txt', 'Dented')}'`, `/file ${large}`)).rejects.toThrow(
    '4 MB',
  );
  expect(session.screen()).toContain('Thanks, I have my note.txt (text/plain).');
  expect(sandbox.requests.upload).toBe(1);
});

it("refreshes a token endpoint's tokens, and shows no echo", async () => {
  const sandbox = await sandboxWith({ bot: echoBot, tokenLifetimeSeconds: 2 });
  const printed = await startChat({ tokenEndpoint: sandbox.tokenEndpoint, startConversation: true }).pipe('One', 'Two');
  expect(printed.match(/bot> .*/g)).toEqual([
    'bot> You said startConversation',
    'bot> You said One',
    'bot> You said Two',
  ]);
  expect(sandbox.requests.refresh).toBeGreaterThan(1);
});

it.each([{ status: 500 }, { status: 429, retryAfter: 1 }, { reset: true }, { body: '<html>' }])(
  'keeps polling after a read fails with %j, and repeats nothing',
  async (fault) => {
    const sandbox = await sandboxWith({ bot: echoBot });
    const session = startChat({ ...sandbox.botSettings, receive: 'poll' }, {}, { isTTY: true });
    session.type('One');
    await expect.poll(session.screen).toContain('You said One');
    sandbox.failNext('read', fault);
    sandbox.conversations[0].say('Later');
    await expect.poll(session.screen).toContain('Later');
    expect((await session.pipe()).match(/You said One/g)).toHaveLength(1);
  },
);

it.each(['refused', 'silent'])('polls when the stream is %s', async (streamMode) => {
  const sandbox = await sandboxWith({ bot: echoBot, streamMode });
  expect((await startChat(sandbox.botSettings).pipe('One')).match(/bot> .*/g)).toEqual(['bot> You said One']);
});

it('skips frames that are not activities', async () => {
  const bot = (activity, conversation) => {
    for (const frame of ['not JSON', '{"future":true}', 'null']) conversation.sendFrame(frame);
    echoBot(activity, conversation);
  };
  const sandbox = await sandboxWith({ bot });
  const session = startChat(sandbox.botSettings);
  await expect.poll(() => sandbox.openSockets).toBe(1);
  expect(await session.pipe('One')).toContain('You said One');
  expect(sandbox.requests.read).toBe(0);
});

it('says why a post failed, does not repeat it, and lets an interactive user continue', async () => {
  const sandbox = await sandboxWith({ bot: echoBot });
  sandbox.failNext('post', { status: 502 });
  const session = startChat(sandbox.botSettings, {}, { isTTY: true });
  for (const line of ['One', '/nonsense', 'Two']) session.type(line);
  await expect.poll(session.screen).toContain('You said Two');
  expect(await session.pipe()).toMatch(/502 BotError[^]*There is no command \/nonsense/);
  expect(sandbox.requests.post).toBe(2);
});

it('stops with an error when the secret is refused or the conversation is gone', async () => {
  const sandbox = await sandboxWith();
  await expect(startChat({ ...sandbox.botSettings, secret: 'wrong' }).done).rejects.toThrow(/"support".*403.*secret/);
  sandbox.bot = (_, conversation) => conversation.forget();
  await expect(startChat(sandbox.botSettings).pipe('One')).rejects.toThrow(/cannot go on.*404/);
});

it('suggests the channel that was meant', async () => {
  const { done } = startChat((await sandboxWith()).botSettings, { channel: 'cares' });
  await expect(done).rejects.toThrow(UsageError);
  await expect(done).rejects.toThrow('Did you mean "care"?');
});

it('makes every call and opens its socket through the proxy', async () => {
  const sandbox = await sandboxWith({ bot: echoBot });
  const { hostname, port } = new URL(sandbox.url);
  let proxied = 0;
  const proxy = createServer((incoming, response) => {
    proxied++;
    const { method, headers } = incoming;
    const upstream = request({ hostname, port, method, headers, path: new URL(incoming.url).pathname }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(upstream);
  }).on('connect', (_, client) => {
    proxied++;
    const upstream = connect(port, hostname, () => client.write('HTTP/1.1 200 OK\r\n\r\n'));
    client
      .on('error', () => {})
      .pipe(upstream.on('error', () => {}))
      .pipe(client);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.close();
    vi.unstubAllEnvs();
  });
  vi.stubEnv('http_proxy', `http://127.0.0.1:${proxy.address().port}`);
  for (const name of ['no_proxy', 'NO_PROXY']) vi.stubEnv(name, '');

  expect(await startChat(sandbox.botSettings).pipe('One')).toContain('You said One');
  expect(sandbox.requests).toMatchObject({ start: 1, stream: 1, post: 1 });
  expect(proxied).toBe(3);
});

it('waits for the replies to piped input, then lets the process exit with 0', async () => {
  const sandbox = await sandboxWith({
    bot: (activity, conversation) => void setTimeout(() => echoBot(activity, conversation), 300),
  });
  const script = `
    import { chat } from './src/cli/chat/index.ts';
    import { resolveSettings } from './src/config/resolve.ts';
    await chat(resolveSettings(${JSON.stringify(configFor(sandbox.botSettings))}), {});`;
  const running = promisify(execFile)(process.execPath, ['--import', 'tsx', '--input-type=module', '-e', script]);
  running.child.stdin.end('One\n');
  expect((await running).stdout).toContain('you> One\nbot> You said One\n');
});

it("keeps a reply's control characters away from the terminal", () => {
  expect(formatMessage({ type: 'text', text: 'A\u001b[2J\rB\nC' })).toBe('A[2JB\nC');
});
