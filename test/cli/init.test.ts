import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Command } from 'commander';
import { expect, it, vi } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { UsageError } from '../../src/cli/errors.js';
import { addInitCommand } from '../../src/cli/init.js';
import { loadSettings } from '../../src/config/load.js';
import { exampleEnv, folderWith } from '../config/support.js';

/** Runs the command, and gives what it printed. */
async function init(...args) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  try {
    const program = new Command();
    addInitCommand(program);
    await program.parseAsync(['init', ...args], { from: 'user' });
    return log.mock.calls.join('\n');
  } finally {
    log.mockRestore();
  }
}

it.each(Object.keys(builtInAdapters))(
  'writes a file for %s that needs only the variables it lists',
  async (provider) => {
    const file = join(folderWith(), 'new', 'relay.yaml');
    const printed = await init('--provider', provider, '--config', file);
    const env = Object.fromEntries(printed.match(/\w+(?==$)/gm).map((name) => [name, exampleEnv[name]]));
    expect((await loadSettings(file, env)).channels[provider].adapter).toBe(builtInAdapters[provider]);

    const [, schema] = /\$schema=(.*)/.exec(readFileSync(file, 'utf8'));
    expect(existsSync(resolve(dirname(file), schema))).toBe(true);
  },
);

it('picks MessageBird without a terminal, and writes JSON to a .json file', async () => {
  const file = join(folderWith(), 'relay.json');
  await init('--config', file);
  expect(Object.keys((await loadSettings(file, exampleEnv)).channels)).toEqual(['messagebird']);
});

it('never overwrites', async () => {
  const file = join(folderWith({ 'relay.yaml': 'mine' }), 'relay.yaml');
  await expect(init('--config', file)).rejects.toThrow(UsageError);
  expect(readFileSync(file, 'utf8')).toBe('mine');
});

it('suggests the provider that was meant, and writes nothing', async () => {
  const folder = folderWith();
  await expect(init('--provider', 'twillio', '--config', join(folder, 'relay.yaml'))).rejects.toThrow('"twilio"');
  expect(readdirSync(folder)).toEqual([]);
});
