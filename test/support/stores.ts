import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { inject, onTestFinished } from 'vitest';
import { sqliteDriver } from '../../src/store/sqlite/driver.js';

/** Set in the `postgres` project, which runs the store and end-to-end suites a second time. */
export const postgresUrl = inject('postgresUrl');

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'relay-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

const pools = new Map();

/** Tests poll the store, and a new connection for each query would cost more than all that they test. */
function poolOf(serverUrl) {
  if (!pools.has(serverUrl)) {
    const types = new pg.TypeOverrides();
    types.setTypeParser(pg.types.builtins.INT8, Number);
    pools.set(
      serverUrl,
      new pg.Pool({ connectionString: serverUrl, types, allowExitOnIdle: true }).on('error', () => {}),
    );
  }
  return pools.get(serverUrl);
}

/** The `store` setting of an empty store on this project's database. */
export async function newStore(serverUrl = postgresUrl) {
  if (!serverUrl) return `sqlite:${join(tempFolder(), 'relay.db')}`;
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  await poolOf(serverUrl).query(`create schema ${schema}`);
  return `${serverUrl}?options=-c%20search_path%3D${schema}`;
}

/** Rows read from outside, while a relay has the store open. */
export async function queryStore(store, text) {
  if (store.startsWith('sqlite:')) {
    const Sqlite = sqliteDriver();
    const db = new Sqlite(store.slice('sqlite:'.length));
    try {
      const statement = db.prepare(text);
      return statement.reader ? statement.all() : void statement.run();
    } finally {
      db.close();
    }
  }
  const client = await poolOf(store.split('?')[0]).connect();
  try {
    await client.query(`set search_path to ${/search_path%3D(\w+)/.exec(store)?.[1] ?? 'public'}`);
    return (await client.query(text)).rows;
  } finally {
    client.release();
  }
}
