import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';

/** Set in the `postgres` project, which runs the store and end-to-end suites a second time. */
export const postgresUrl = inject('postgresUrl');

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'relay-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The `store` setting of an empty store on this project's database. */
export async function newStore(serverUrl = postgresUrl) {
  if (!serverUrl) return `sqlite:${join(tempFolder(), 'relay.db')}`;
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const client = new pg.Client(serverUrl);
  await client.connect();
  await client.query(`create schema ${schema}`);
  await client.end();
  return `${serverUrl}?options=-c%20search_path%3D${schema}`;
}

/** Rows read from outside, while a relay has the store open. */
export async function queryStore(store, text) {
  if (store.startsWith('sqlite:')) {
    const { default: Sqlite } = await import('better-sqlite3');
    const db = new Sqlite(store.slice('sqlite:'.length));
    try {
      const statement = db.prepare(text);
      return statement.reader ? statement.all() : void statement.run();
    } finally {
      db.close();
    }
  }
  const client = new pg.Client({
    connectionString: store,
    types: { getTypeParser: (oid) => (oid === 20 ? Number : pg.types.getTypeParser(oid)) },
  });
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}
