import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { startHarness } from '../support/harness.js';
import { freePort } from '../support/postgres.js';
import { postgresUrl, tempFolder } from '../support/stores.js';

vi.setConfig({ testTimeout: 90_000 });

const root = join(import.meta.dirname, '../..');

/** Copies the build with every dependency but the SQLite drivers, and gives a function that runs its commands. */
async function installWithoutDrivers() {
  const harness = await startHarness();
  await harness.stop();

  const folder = tempFolder();
  for (const name of ['package.json', 'dist']) cpSync(join(root, name), join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync(join(root, 'node_modules')).filter((name) => !name.startsWith('better-sqlite3'))) {
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  }
  const server = { host: '127.0.0.1', port: await freePort() };
  writeFileSync(
    join(folder, 'relay.yaml'),
    JSON.stringify({ publicUrl: 'https://relay.example', ...harness.config, server }),
  );

  return (command) =>
    new Promise((resolve) => {
      const args = ['dist/src/cli/main.js', ...command.split(' ')];
      execFile(process.execPath, args, { cwd: folder, timeout: 60_000 }, (error, stdout, stderr) =>
        resolve({ code: error ? error.code : 0, output: stdout + stderr }),
      );
    });
}

test
  .skipIf(postgresUrl)
  .each(['serve', 'demo', 'doctor', 'store backup copy.db', 'store copy --to postgres://127.0.0.1:1/x'])(
  'without a SQLite driver, `%s` exits with 1 and names the cause and the fix',
  async (command) => {
    const run = await installWithoutDrivers();
    const { code, output } = await run(command);
    expect(code).toBe(1);
    expect(output).toMatch(/The SQLite driver for Node .* is not installed\..*Install directline-relay again/s);
    expect(output).not.toMatch(/permissions|may write|^\s+at /m);
  },
);

test.runIf(postgresUrl)('a store on PostgreSQL needs no SQLite driver', async () => {
  const run = await installWithoutDrivers();
  expect(await run('doctor')).toEqual({ code: 0, output: expect.stringMatching(/PostgreSQL database .* is ready/) });
});
