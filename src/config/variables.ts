import { parse } from 'dotenv';
import type { ErrorCollector } from './error-collector.js';
import { Unquoted } from './syntax.js';
import { isMap, type Path } from './tree.js';

export type Environment = Record<string, string | undefined>;

const maxDepth = 64;

/** `${NAME}` or `${NAME:-default}`, perhaps escaped by a second `$`. A default may hold a variable or a template. */
const reference = /\$(\$?)\{([A-Za-z_]\w*)(?::-((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*))?\}/g;

export function parseDotenv(text: string): Environment {
  // dotenv would cut `KEY=ab#cd` at the `#`. Shells and Docker Compose keep it, and so must a secret.
  return parse(text.replace(/^([ \t]*(?:export[ \t]+)?\w+[ \t]*=)([^\s'"`][^\s']*#[^\s']*)(?=\s|$)/gm, "$1'$2'"));
}

/** Gives a parsed file its final values: variables are expanded, and what was typed without quotes becomes its text. */
export function interpolate(value: unknown, env: Environment, errors: ErrorCollector, path: Path = []): unknown {
  if (path.length > maxDepth) {
    errors.add(path.slice(0, 3), `is nested deeper than ${maxDepth} levels, or contains itself.`);
    throw errors.toError();
  }
  if (value instanceof Unquoted) return isInNotifyBody(path) ? value.value : value.text;
  if (typeof value === 'string') return expandVariables(value, env, errors, path);
  if (Array.isArray(value)) return value.map((item, index) => interpolate(item, env, errors, [...path, index]));
  if (!isMap(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, interpolate(item, env, errors, [...path, key])]),
  );
}

/** A body is JSON for another service, to which `true` and `"true"` differ. */
function isInNotifyBody(path: Path): boolean {
  return path[0] === 'notify' && path.includes('body');
}

function expandVariables(text: string, env: Environment, errors: ErrorCollector, path: Path): string {
  return text.replace(reference, (whole, escape: string, name: string, fallback: string | undefined) => {
    if (escape) return whole.slice(1);
    // A secret that was stored from a file often ends in that file's last line break.
    const value = Object.hasOwn(env, name) ? env[name]?.replace(/[\r\n]+$/, '') : undefined;
    if (!value && fallback !== undefined) return expandVariables(fallback, env, errors, path);
    if (value !== undefined) return value;
    errors.add(path, `reads the variable ${name}, which is not set in the environment or in a .env beside the file.`);
    return whole;
  });
}
