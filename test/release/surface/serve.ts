import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { commandFile } from './package.js';

const WAIT_MS = 15_000;

export const LOOPBACK = { host: '127.0.0.1', port: 0 };

/** Polls until `find` gives something. This code also runs outside vitest, so it cannot use `expect.poll`. */
export async function waitFor<Found>(what: string, find: () => Found): Promise<Found> {
  for (const deadline = Date.now() + WAIT_MS; Date.now() < deadline; await sleep(10)) {
    const found = find();
    if (found) return found;
  }
  throw new Error(`Timed out waiting for ${what}.`);
}

/** Runs `serve` on a settings file of this name, found through RELAY_CONFIG, while `use` works with it. */
export async function withServe<Result>(
  root: string,
  { name = 'relay.json', settings, env = {} },
  use: (relay: { url: string; logs: Record<string, unknown>[] }) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'relay-release-'));
  writeFileSync(join(folder, name), JSON.stringify({ ...settings, server: LOOPBACK }));
  const child = spawn(process.execPath, [commandFile(root), 'serve'], {
    cwd: folder,
    env: { RELAY_CONFIG: name, ...env },
  });
  const logs = [];
  let stderr = '';
  let exited = false;
  createInterface(child.stdout).on('line', (line) => logs.push(JSON.parse(line)));
  child.stderr.on('data', (data) => (stderr += data));
  const closed = once(child, 'close').then(() => (exited = true));
  try {
    const { port } = await waitFor('serve to listen', () => {
      if (exited) throw new Error(`serve exited: ${stderr}`);
      return logs.find(({ msg }) => msg === 'listening');
    });
    return await use({ url: `http://${LOOPBACK.host}:${port}`, logs });
  } finally {
    child.kill('SIGKILL');
    await closed;
    rmSync(folder, { recursive: true });
  }
}
