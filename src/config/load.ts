import { stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { ErrorCollector } from './error-collector.js';
import { SettingsError } from './errors.js';
import { fromSample, isSampleFile, sampleRoutes } from './microsoft-sample.js';
import { EncodingError, readText } from './read-text.js';
import { resolveFrom } from './resolve.js';
import type { Settings } from './settings.js';
import { parseSettingsText, Unquoted } from './syntax.js';
import { isMap, valueAt, type Tree } from './tree.js';
import { interpolate, parseDotenv, type Environment } from './variables.js';

/** Reads YAML, JSON or the `appsettings.json` of Microsoft's sample, or throws a `SettingsError`. */
export async function loadSettings(file: string, env: Environment): Promise<Settings> {
  const folder = dirname(resolve(file));
  const parsed = parseSettingsText(await read(file), file);
  if (!isMap(parsed) || parsed instanceof Unquoted) {
    throw fileError(file, 'holds no settings. "directline-relay init" writes a file to start from.');
  }

  const variables = { ...(await readDotenv(folder)), ...definedIn(env) };
  const errors = new ErrorCollector();
  const tree = withoutIgnoredKeys(parsed);
  if (!isSampleFile(file, tree)) return resolveFrom(interpolate(tree, variables, errors), { folder, errors });

  const { config, warnings } = fromSample(tree, variables, errors);
  return resolveFrom(config, { folder, errors, sample: { routes: sampleRoutes, warnings } });
}

/** `$schema` is for editors, and `x-` keys are a place for YAML anchors. */
function withoutIgnoredKeys(tree: Tree): Tree {
  return Object.fromEntries(Object.entries(tree).filter(([key]) => key !== '$schema' && !key.startsWith('x-')));
}

function definedIn(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined));
}

async function readDotenv(folder: string): Promise<Environment> {
  const file = join(folder, '.env');
  // A folder of that name is usually a Python environment.
  const found = await stat(file).catch(() => undefined);
  return found && !found.isDirectory() ? parseDotenv(await read(file)) : {};
}

const readErrorMessages: Record<string, string> = {
  ENOENT: 'does not exist. Write one with "directline-relay init", or name another with --config.',
  EISDIR: 'is a folder, not a file.',
  EACCES: 'may not be read by this user.',
};

async function read(file: string): Promise<string> {
  try {
    return await readText(file);
  } catch (error) {
    if (error instanceof EncodingError) throw fileError(file, error.message);
    const code = String(valueAt(error, ['code']));
    throw fileError(file, readErrorMessages[code] ?? `cannot be read (${code}).`);
  }
}

function fileError(file: string, message: string): SettingsError {
  return new SettingsError([{ key: file, message }]);
}
