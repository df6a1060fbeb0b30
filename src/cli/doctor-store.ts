import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { StoreSettings } from '../config/settings.js';
import { STORE_VERSION } from '../store/migrations.js';
import { sqliteDriver, SqliteDriverError } from '../store/sqlite/driver.js';
import { lockPathOf } from '../store/sqlite/process-lock.js';
import type { CheckResult } from './doctor-checks.js';

const ADVICE = {
  sqlite: 'Check the "store" setting, and that this user may write to the file and its folder.',
  postgres: 'Check the host, database, user and password in the "store" setting.',
};

/** Changes nothing. Opening the store as the relay does would create it, migrate it and lock a starting relay out. */
export async function checkStore(store: StoreSettings): Promise<CheckResult> {
  try {
    return store.kind === 'sqlite' ? checkSqlite(store.path) : await checkPostgres(store.url);
  } catch (error) {
    if (error instanceof SqliteDriverError) return { status: 'FAIL', text: error.problem, advice: error.advice };
    const cause = error instanceof Error ? error.message : 'unknown error';
    const text = store.kind === 'sqlite' ? `${store.path} cannot be used: ${cause}.` : `${cause}.`;
    return { status: 'FAIL', text, advice: ADVICE[store.kind] };
  }
}

function checkSqlite(path: string): CheckResult {
  const Sqlite = sqliteDriver();
  let folder = dirname(path);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  if (!statSync(folder).isDirectory()) throw new Error(`${folder} is not a folder`);
  accessSync(folder, constants.W_OK);
  if (!existsSync(path)) return { status: 'ok', text: `${path} will be created at the first start.` };
  accessSync(path, constants.R_OK | constants.W_OK);

  // If the store has a WAL file, a writable connection would checkpoint it on closing.
  // If it has none, a read-only connection would leave an empty one behind.
  const db = new Sqlite(path, { readonly: existsSync(`${path}-wal`), fileMustExist: true });
  try {
    const migrated = db.prepare("select 1 from sqlite_master where name = 'migrations'").get();
    const version = migrated ? Number(db.prepare('select max(version) from migrations').pluck().get()) : 0;
    return checkFormat(path, version, isLocked(lockPathOf(path)) ? 'is in use by a running relay' : 'is ready');
  } finally {
    db.close();
  }
}

function isLocked(lockPath: string): boolean {
  if (!existsSync(lockPath)) return false;
  const Sqlite = sqliteDriver();
  const lock = new Sqlite(lockPath, { readonly: true, timeout: 0 });
  try {
    lock.pragma('schema_version');
    return false;
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') return true;
    throw error;
  } finally {
    lock.close();
  }
}

async function checkPostgres(url: string): Promise<CheckResult> {
  const { PostgresDatabase } = await import('../store/postgres/database.js');
  const db = await PostgresDatabase.open(url);
  try {
    const server = await db.one<{ name: string; migrated: boolean; creates: boolean | null; standby: boolean }>`
      select current_database() as name, to_regclass('migrations') is not null as migrated,
        has_schema_privilege(current_schema(), 'create') as creates,
        current_setting('transaction_read_only') = 'on' as standby`;
    const name = `PostgreSQL database "${server?.name ?? ''}"`;
    if (server?.standby) {
      return { status: 'FAIL', text: `${name} is read-only.`, advice: 'Point "store" at the primary server.' };
    }
    if (!server?.creates) {
      const advice = 'Grant the user CREATE on its schema: the relay keeps its own tables up to date.';
      return { status: 'FAIL', text: `${name} does not let this user create tables.`, advice };
    }
    const latest = server.migrated
      ? await db.one<{ version: number | null }>`select max(version) as version from migrations`
      : undefined;
    return checkFormat(name, latest?.version ?? 0, 'is ready');
  } finally {
    await db.close();
  }
}

function checkFormat(name: string, version: number, state: string): CheckResult {
  if (version > STORE_VERSION) {
    const text = `${name} has format ${version}, which is newer than this relay's ${STORE_VERSION}.`;
    return { status: 'FAIL', text, advice: 'Upgrade the relay.' };
  }
  const change = version === 0 ? 'creates its tables' : `upgrades it from format ${version} to ${STORE_VERSION}`;
  return { status: 'ok', text: `${name} ${state}.${version < STORE_VERSION ? ` The next start ${change}.` : ''}` };
}
