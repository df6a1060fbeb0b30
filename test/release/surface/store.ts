import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from './package.js';

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest('hex');

/** The statements with which `migrate` changes an empty store, in order: the hash of each, and how it begins. */
export async function migrationStatements(root: string, dialect: string): Promise<string[]> {
  const statements: string[] = [];
  const record = async (text: string | string[] = '', ...values: unknown[]) => {
    const sql = (Array.isArray(text) ? String.raw({ raw: text }, ...values) : text).trim().replace(/\s+/g, ' ');
    // The rest are the name of a lock, and the query for the store's version.
    if (/^(?!select )\S+ /.test(sql)) statements.push(`${sha256(sql).slice(0, 16)} ${sql.split(' (')[0]}`);
  };
  const transaction = new Proxy({}, { get: () => record });
  await load(root, './dist/src/store/migrations.js').migrate(transaction, dialect);
  return statements;
}

/** The stores that releases wrote, which test/store opens. */
export function fixtureHashes(root: string): Record<string, string> {
  const folder = join(root, 'test/fixtures');
  const names = readdirSync(folder).filter((name) => /^format-\d+\.(db|json)$/.test(name));
  return Object.fromEntries(names.map((name) => [name, sha256(readFileSync(join(folder, name)))]));
}
