import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse as parseJsonc } from 'jsonc-parser';
import { parse as parseYaml } from 'yaml';
import { shapeOfSchema } from './json-schema.js';

const read = (root: string, name: string) => readFileSync(join(root, 'config', name), 'utf8');

/** test/config proves that this file equals the real schema, and pins the defaults that JSON Schema leaves out. */
export const describeSettings = (root: string) => shapeOfSchema(JSON.parse(read(root, 'relay.schema.json')));

/** The example settings by file name, without their comments. */
export function exampleSettings(root: string): Record<string, object> {
  const names = readdirSync(join(root, 'config')).filter((name) => /\.yaml$|^appsettings\.json$/.test(name));
  return Object.fromEntries(
    names.map((name) => [name, (name.endsWith('.json') ? parseJsonc : parseYaml)(read(root, name))]),
  );
}
