import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import type { Adapter } from '../../adapters/contract.js';
import { builtInAdapters } from '../../adapters/index.js';
import type { ErrorCollector } from './error-collector.js';
import { nearest } from './suggest.js';
import { isBlank, isMap, type Path, type Tree, valueAt } from './tree.js';
import { toBoolean, toNumber } from './values.js';

/** The adapter that a channel's `provider` names, or an error message. */
export function findAdapter(provider: unknown, folder: string): Adapter | string {
  const names = Object.keys(builtInAdapters);
  const choices = `Use one of ${names.join(', ')}, or a path such as ./my-adapter.js.`;
  if (isBlank(provider)) return `is required. ${choices}`;
  if (typeof provider !== 'string') return asAdapter(provider, 'is');

  const name = provider.trim();
  if (/[\\/]|\.[cm]?[jt]s$/.test(name)) return loadAdapter(resolve(folder, name));
  const builtIn = Object.entries(builtInAdapters).find(([key]) => key === name.toLowerCase());
  if (builtIn) return builtIn[1];
  const suggestion = nearest(name, names);
  return `"${name}" is not a provider. ${suggestion ? `Did you mean "${suggestion}"?` : choices}`;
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

/** Checked by shape, since the adapter may have been built with its own copy of zod. */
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
  const missing = Object.entries(members).flatMap(([member, present]) => (present ? [] : [member]));
  return missing.length === 0 ? (candidate as Adapter) : `${subject} not an adapter. It lacks ${missing.join(', ')}.`;
}

/** Checks the provider's own keys. They arrive as text, and become numbers or flags only where the schema asks. */
export function parseProviderSettings(adapter: Adapter, given: Tree, path: Path, errors: ErrorCollector): unknown {
  const values = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, trimValue(value)]));
  for (const issue of adapter.settings.safeParse(values).error?.issues ?? []) {
    const parent = valueAt(values, issue.path.slice(0, -1));
    const key = issue.path.at(-1);
    if (issue.code !== 'invalid_type' || key === undefined || typeof parent !== 'object' || !parent) continue;
    const value = valueAt(parent, [key]);
    if (issue.expected === 'number') Reflect.set(parent, key, toNumber(value));
    if (issue.expected === 'boolean') Reflect.set(parent, key, toBoolean(value));
  }
  return errors.parse(adapter.settings, values, path);
}

/** Leaves out a list's blanks, so that `["${NEW_KEY}", "${OLD_KEY:-}"]` works before and after a rotation. */
function trimValue(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => !isBlank(item)).map(trimValue);
  return typeof value === 'string' ? value.trim() : value;
}
