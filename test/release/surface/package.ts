import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { mapValues, type Members } from '../shape.js';

const NAME = 'directline-relay';

const manifestOf = (root: string) => JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

export const commandFile = (root: string) => join(root, manifestOf(root).bin[NAME]);

/** Loads an entry point as a dependent would, through `exports`. */
export const load = (root: string, specifier = NAME) => createRequire(join(root, 'package.json'))(specifier);

/** The `.d.ts` file of each entry point, by the specifier that imports it. */
export function declarationFiles(root: string): Record<string, string> {
  return Object.fromEntries(
    Object.entries<{ types?: string }>(manifestOf(root).exports).flatMap(([path, { types }]) =>
      types ? [[NAME + path.slice(1), join(root, types)]] : [],
    ),
  );
}

export function describeRuntimeExports(root: string): Members {
  const kindOf = (value) => (value?.prototype instanceof Error ? 'error class' : typeof value);
  return mapValues(declarationFiles(root), (_, specifier) => mapValues(load(root, specifier), kindOf));
}
