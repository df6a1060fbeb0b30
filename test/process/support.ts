import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { startDirectLine } from '../../src/sandbox/directline/index.js';
import { startProvider } from '../../src/sandbox/providers/index.js';
import { echoBot } from '../support/harness.js';
import { tempFolder } from '../support/stores.js';

export const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const PUBLIC_URL = 'https://relay.example';

export function writeSettings(settings, name = 'relay.json') {
  const file = join(tempFolder(), name);
  writeFileSync(file, typeof settings === 'string' ? settings : JSON.stringify(settings));
  return file;
}

/** `serve` as a process of its own. `listening()` gives its URL, and `exited` its exit code and standard error. */
export function serve(file, env = {}) {
  const child = spawn(process.execPath, [MAIN, 'serve', '--config', file], { env });
  const logs = [];
  let stderr = '';
  child.stderr.on('data', (data) => (stderr += data));
  const exited = once(child, 'close').then(([code]) => ({ code, stderr }));
  const url = new Promise((resolve) =>
    createInterface(child.stdout).on('line', (text) => {
      const line = JSON.parse(text);
      logs.push(line);
      if (line.msg === 'listening') resolve(`http://127.0.0.1:${line.port}`);
    }),
  );
  const kill = (signal) => (child.kill(signal), exited);
  onTestFinished(async () => void (await kill('SIGKILL')));
  const listening = () => Promise.race([url, exited.then(() => Promise.reject(new Error(`It exited: ${stderr}`)))]);
  return { logs, exited, kill, listening };
}

/** Both mocks, and settings for a relay between them. Each start uses a free port, as behind a proxy. */
export async function setUp({ bot = echoBot, settings } = {}) {
  const directLine = await startDirectLine({ bot });
  const provider = await startProvider('messagebird', { webhookUrl: `${PUBLIC_URL}/webhooks/care` });
  onTestFinished(async () => void (await Promise.all([directLine.stop(), provider.close()])));
  // Webhooks never go to the public URL itself.
  provider.deliverTo = provider.origin;
  const file = writeSettings({
    publicUrl: PUBLIC_URL,
    server: { host: '127.0.0.1', port: 0 },
    bots: { support: directLine.botSettings },
    channels: { care: provider.channelSettings },
    ...settings,
  });
  async function start() {
    const relay = serve(file);
    provider.deliverTo = `${await relay.listening()}/webhooks/care`;
    return relay;
  }
  return { directLine, provider, file, start, store: `sqlite:${join(dirname(file), 'data/relay.db')}` };
}
