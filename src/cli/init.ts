import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { parse } from 'yaml';
import { builtInAdapters } from '../../adapters/index.js';
import { suggest } from '../config/suggest.js';
import { UsageError } from './errors.js';

const providers = Object.keys(builtInAdapters);
const defaultProvider = 'messagebird';
const examples = join(dirname(createRequire(import.meta.url).resolve('directline-relay/package.json')), 'config');

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a commented settings file to start from')
    .option('--provider <name>', `${providers.join(', ')} (default: asked in a terminal, else ${defaultProvider})`)
    .option('--config <file>', 'the file to write (default: $RELAY_CONFIG, else relay.yaml)')
    .action((options: { provider?: string; config?: string }) =>
      init(options.config ?? (process.env.RELAY_CONFIG || 'relay.yaml'), options.provider),
    );
}

async function init(file: string, providerOption: string | undefined): Promise<void> {
  if (existsSync(file)) {
    throw new UsageError(`${file} exists, and init never overwrites. Move it, or name another file with --config.`);
  }
  const provider = (providerOption ?? (await askForProvider())).toLowerCase();
  if (!providers.includes(provider)) {
    throw new UsageError(`"${provider}" is not a provider. ${suggest(provider, providers)}`);
  }

  const example = await readFile(join(examples, `${provider}.yaml`), 'utf8');
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, settingsFileFrom(example, file), { flag: 'wx' });
  console.log(nextSteps(file, provider, example));
}

async function askForProvider(): Promise<string> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) return defaultProvider;
  console.log(providers.map((name, index) => `  ${index + 1}. ${name}`).join('\n'));
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  terminal.setPrompt(`Which provider? [${defaultProvider}] `);
  terminal.prompt();
  try {
    for await (const line of terminal) {
      const answer = line.trim().toLowerCase() || defaultProvider;
      const provider = providers.find((name, index) => answer === name || answer === String(index + 1));
      if (provider) return provider;
      console.log(`That is not in the list. ${suggest(answer, providers)}`);
      terminal.prompt();
    }
  } finally {
    terminal.close();
  }
  throw new UsageError('No provider was chosen, so nothing was written.');
}

/** Points editors at the installed schema, and writes JSON where the file's name asks for it. */
function settingsFileFrom(example: string, file: string): string {
  const schema = relative(dirname(resolve(file)), join(examples, 'relay.schema.json')).replaceAll(sep, '/');
  if (!/\.jsonc?$/i.test(file)) return example.replace('./relay.schema.json', () => schema);
  return `${JSON.stringify({ $schema: schema, ...parse(example) }, null, 2)}\n`;
}

function nextSteps(file: string, provider: string, example: string): string {
  const variables = [...example.matchAll(/^[^#\n]*\$\{(\w+)\}/gm)].map(([, name = '']) => `       ${name}=`);
  const option = file === 'relay.yaml' ? '' : ` --config ${/\s/.test(file) ? `"${file}"` : file}`;
  return [
    `Wrote ${file} for ${provider}. Next:`,
    '  1. Replace each example.com address in it. publicUrl is the address that the provider will call.',
    `  2. Set these in the environment, or in ${join(dirname(file), '.env')}:`,
    ...variables,
    `  3. Check them, and see the webhook URL to register: directline-relay doctor${option}`,
    `  4. Start the relay: directline-relay serve${option}`,
  ].join('\n');
}
