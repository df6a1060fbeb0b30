import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, existsSync, openSync, closeSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { LogWriter } from '../../src/telemetry/log-writer.js';
import { ADA } from '../support/harness.js';
import { freePort } from '../support/postgres.js';
import { tempFolder } from '../support/stores.js';
import { MAIN, setUp } from './support.js';

const hasFullDevice = existsSync('/dev/full');

test.runIf(hasFullDevice)(
  'with a full disk under its log, the relay goes on and counts the lines',
  async () => {
    const port = await freePort();
    const { provider, file } = await setUp({
      settings: { server: { host: '127.0.0.1', port }, metrics: { public: true } },
    });
    const full = openSync('/dev/full', 'w');
    const relay = spawn(process.execPath, [MAIN, 'serve', '--config', file], { stdio: ['ignore', full, full] });
    const exited = once(relay, 'exit');
    onTestFinished(() => (relay.kill('SIGKILL'), closeSync(full)));
    const url = `http://127.0.0.1:${port}`;
    provider.deliverTo = `${url}/webhooks/care`;

    await expect.poll(() => provider.write({ from: ADA, text: 'Hello' }), { timeout: 60_000 }).toBe(200);
    await expect.poll(() => provider.sent).toMatchObject([{ text: 'You said: Hello' }]);
    expect(await (await fetch(`${url}/metrics`)).text()).toMatch(/^relay_dropped_log_lines_total [1-9]/m);
    relay.kill('SIGTERM');
    expect(await exited).toEqual([0, null]);
  },
  90_000,
);

test.runIf(hasFullDevice)('a reader that has stalled holds up no webhook', { timeout: 90_000 }, async () => {
  const port = await freePort();
  const { provider, file } = await setUp({ settings: { server: { host: '127.0.0.1', port } } });
  const pipe = join(tempFolder(), 'log');
  execFileSync('mkfifo', [pipe]);
  const unread = openSync(pipe, constants.O_RDWR);
  const relay = spawn(process.execPath, [MAIN, 'serve', '--config', file], { stdio: ['ignore', unread, 'ignore'] });
  onTestFinished(() => (relay.kill('SIGKILL'), closeSync(unread)));
  provider.deliverTo = `http://127.0.0.1:${port}/webhooks/care`;

  await expect.poll(() => provider.write({ from: ADA, text: 'Hello' }), { timeout: 60_000 }).toBe(200);
  // Their lines are twice what a pipe holds.
  for (let count = 1; count < 150; count++) expect(await provider.write({ from: ADA, text: 'Hello' })).toBe(200);
  await expect.poll(() => provider.sent).toHaveLength(150);
});

test.runIf(hasFullDevice)(
  'a reader that falls far behind gets whole lines in order, and is told how many it missed',
  async () => {
    const pipe = join(tempFolder(), 'log');
    execFileSync('mkfifo', [pipe]);
    const [readEnd, writeEnd] = [constants.O_RDONLY, constants.O_WRONLY].map((mode) =>
      openSync(pipe, mode | constants.O_NONBLOCK),
    );
    let dropped = 0;
    const writer = new LogWriter(writeEnd, (count) => (dropped += count));
    for (let index = 0; index < 1000; index++)
      writer.write(`${JSON.stringify({ index, padding: 'é'.repeat(10_000) })}\n`);

    let text = '';
    const reader = new Socket({ fd: readEnd, writable: false })
      .setEncoding('utf8')
      .on('data', (data) => (text += data));
    onTestFinished(() => (reader.destroy(), closeSync(writeEnd)));
    await expect.poll(() => text.endsWith('"log lines dropped"}\n'), { timeout: 25_000 }).toBe(true);
    const lines = text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.pop().count).toBe(dropped);
    expect(lines.map(({ index }) => index)).toEqual([...Array(1000 - dropped).keys()]);
  },
);
