import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { Adapter } from '../../adapters/contract.js';
import { builtInAdapters } from '../../adapters/index.js';
import type { Faults } from './faults.js';
import { nearest } from './suggest.js';
import { isBlank, isMap, type Path, type Tree, valueAt } from './tree.js';
import { toBoolean, toNumber } from './values.js';

/** The adapter that a channel's `provider` stands for, or what is wrong with it. */
export function findAdapter(provider: unknown, folder: string): Adapter | string {
  const names = Object.keys(builtInAdapters);
  const choices = `Use one of ${names.join(', ')}, or a path such as ./my-adapter.js.`;
  if (isBlank(provider)) return `is required. ${choices}`;
  if (typeof provider !== 'string') return asAdapter(provider, 'is');

  const name = provider.trim();
  if (/[\\/]|\.[cm]?[jt]s$/.test(name)) return loadAdapter(resolve(folder, name));
  const builtIn = Object.entries(builtInAdapters).find(([key]) => key === name.toLowerCase());
  if (builtIn) return builtIn[1];
  const meant = nearest(name, names);
  return `"${name}" is not a provider. ${meant ? `Did you mean "${meant}"?` : choices}`;
}

function loadAdapter(file: string): Adapter | string {
  if (!existsSync(file)) return `${file} does not exist. The path starts at the folder of the settings file.`;
  try {
    const loaded: unknown = createRequire(file)(file);
    // CommonJS exports the adapter itself.
    return asAdapter(valueAt(loaded, ['default']) ?? loaded, `the default export of ${file} is`);
  } catch (error) {
    if (valueAt(error, ['code']) === 'ERR_REQUIRE_ASYNC_MODULE') return `${file} must not use await at its top level.`;
    return `${file} could not be loaded: ${String(error).split('\n', 1).join('')}`;
  }
}

/** Judged by shape, since the adapter may have been built with its own copy of zod. */
function asAdapter(candidate: unknown, subject: string): Adapter | string {
  const { name, settings, transports, verify, parse, send } = isMap(candidate) ? candidate : ({} as Tree);
  const members = {
    name: typeof name === 'string' && name !== '',
    'settings (a zod object)': isMap(settings) && isMap(settings.shape) && typeof settings.safeParse === 'function',
    transports: isMap(transports) && Object.keys(transports).length > 0,
    'verify()': typeof verify === 'function',
    'parse()': typeof parse === 'function',
    'send()': typeof send === 'function',
  };
  const lacking = Object.entries(members).flatMap(([member, present]) => (present ? [] : [member]));
  return lacking.length === 0 ? (candidate as Adapter) : `${subject} not an adapter. It lacks ${lacking.join(', ')}.`;
}

/** Checks the provider's own keys. They arrive as text, and become numbers or flags only where the schema asks. */
export function parseProviderSettings(adapter: Adapter, given: Tree, path: Path, faults: Faults): unknown {
  const values = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, tidy(value)]));
  for (const issue of adapter.settings.safeParse(values).error?.issues ?? []) {
    const owner = valueAt(values, issue.path.slice(0, -1));
    const key = issue.path.at(-1);
    if (issue.code !== 'invalid_type' || key === undefined || typeof owner !== 'object' || !owner) continue;
    const value = valueAt(owner, [key]);
    if (issue.expected === 'number') Reflect.set(owner, key, toNumber(value));
    if (issue.expected === 'boolean') Reflect.set(owner, key, toBoolean(value));
  }
  return faults.parse(adapter.settings, values, path);
}

/** Leaves out a list's blanks, so that `["${NEW_KEY}", "${OLD_KEY:-}"]` works before and after a rotation. */
function tidy(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => !isBlank(item)).map(tidy);
  return typeof value === 'string' ? value.trim() : value;
}
