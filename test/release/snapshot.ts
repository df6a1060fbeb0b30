import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { Document, isScalar, parse, visit } from 'yaml';
import { mapValues, type Shape } from './shape.js';

export interface Snapshot {
  surface: Record<string, Shape>;
  examples: Record<string, object>;
  migrations: Record<string, string[]>;
  fixtures: Record<string, string>;
}

const FOLDER = fileURLToPath(new URL('snapshots', import.meta.url));
/** In characters of JSON. A map below this goes on one line, and is not worth an alias. */
const SHORT = 70;

export function readSnapshots(): (Snapshot & { release: string })[] {
  return readdirSync(FOLDER).map((name) => ({
    release: basename(name, '.yaml'),
    ...parse(readFileSync(join(FOLDER, name), 'utf8'), { maxAliasCount: -1 }),
  }));
}

/** Gives the file's path. It never overwrites, since what a release promised cannot change. */
export async function writeSnapshot(release: string, snapshot: Snapshot): Promise<string> {
  const document = new Document(shareRepeats(snapshot, new Map()), { anchorPrefix: 'shape' });
  document.commentBefore = ` The public surface of release ${release}. Never edit it. ../shape.ts explains the notation.`;
  visit(document, {
    Map(_, map) {
      map.flow = map.items.every(({ value }) => isScalar(value)) && JSON.stringify(map).length < SHORT;
    },
  });
  const filepath = join(FOLDER, `${release}.yaml`);
  const text = await format(document.toString({ lineWidth: 0 }), { ...(await resolveConfig(filepath)), filepath });
  writeFileSync(filepath, text, { flag: 'wx' });
  return filepath;
}

/** Makes equal parts the same object, which YAML then writes once and refers to by an alias. */
function shareRepeats(value: unknown, seen: Map<string, unknown>): unknown {
  const json = JSON.stringify(value);
  if (typeof value !== 'object' || json.length < SHORT) return JSON.parse(json);
  const share = (part: unknown) => shareRepeats(part, seen);
  if (!seen.has(json)) seen.set(json, Array.isArray(value) ? value.map(share) : mapValues(value, share));
  return seen.get(json);
}
