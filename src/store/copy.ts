import { anyNodeAlive } from './leases.js';
import { migrate } from './migrations.js';
import { PostgresDatabase } from './postgres/database.js';
import { StoreError, type Transaction, type Value } from './sql.js';
import { SqliteDatabase } from './sqlite/database.js';
import { requireStore } from './sqlite/errors.js';

const ROWS_PER_INSERT = 500;
/** The tables that a relay writes to even if no customer ever has. */
const BOOKKEEPING = ['marks', 'health'];

export interface CopyProgress {
  table: string;
  copied: number;
  total: number;
}

interface Table {
  name: string;
  columns: { name: string; type: string; pk: number }[];
}

/**
 * Copies a SQLite store into an empty PostgreSQL database in one transaction, so that a failure leaves nothing behind.
 * Holding the source open keeps any relay off it meanwhile.
 */
export async function copyStore(path: string, url: string, report: (progress: CopyProgress) => void): Promise<void> {
  requireStore(path);
  const source = new SqliteDatabase(path);
  let target: PostgresDatabase | undefined;
  try {
    target = await PostgresDatabase.open(url);
    await source.write((tx) => migrate(tx, 'sqlite'));
    const tables = await tablesOf(source);
    await target.write(async (tx) => {
      await migrate(tx, 'postgres');
      await requireUnused(tx, tables);
      for (const table of tables) {
        await copyRows(source, tx, table, report);
        await continueSequence(source, tx, table);
        await tx.unprepared(`analyze ${table.name}`);
      }
    });
  } finally {
    await Promise.all([source.close(), target?.close()]);
  }
}

/** Read from the schema, so that no table of a later format can be left out. */
async function tablesOf(source: SqliteDatabase): Promise<Table[]> {
  const names = await source.all<{ name: string }>`
    select name from sqlite_schema where type = 'table' and name <> 'migrations' and name not like 'sqlite%'`;
  return Promise.all(
    names.map(async ({ name }) => ({
      name,
      columns: await source.all<Table['columns'][number]>`select name, type, pk from pragma_table_info(${name})`,
    })),
  );
}

async function requireUnused(tx: Transaction, tables: Table[]): Promise<void> {
  if (await anyNodeAlive(tx)) throw new StoreError('A relay is running on the target database. Stop it first.');
  for (const { name } of tables) {
    await tx.unprepared(`lock table ${name} in exclusive mode`);
    if (BOOKKEEPING.includes(name)) {
      await tx.unprepared(`delete from ${name}`);
    } else if ((await tx.unprepared(`select 1 from ${name} limit 1`)).length > 0) {
      throw new StoreError(`The target database is not empty: its table "${name}" has rows. Copy into a new database.`);
    }
  }
}

async function copyRows(
  source: SqliteDatabase,
  tx: Transaction,
  { name: table, columns }: Table,
  report: (progress: CopyProgress) => void,
): Promise<void> {
  // Conversations arrive without an owner, for the nodes to claim.
  const names = columns.map(({ name }) => name).filter((name) => table !== 'conversations' || name !== 'owner');
  const placeholders = `(${names.map(() => '?').join()})`;
  // A file can be many megabytes.
  const pageSize = columns.some(({ type }) => /blob/i.test(type)) ? 1 : ROWS_PER_INSERT;
  const [{ total } = { total: 0 }] = await source.unprepared<{ total: number }>(
    `select count(*) as total from ${table}`,
  );

  report({ table, copied: 0, total });
  for (let copied = 0, after: Value = 0; copied < total;) {
    const rows: Record<string, Value>[] = await source.unprepared(
      `select rowid as source_rowid, * from ${table} where rowid > ? order by rowid limit ?`,
      [after, pageSize],
    );
    await tx.unprepared(
      `insert into ${table} (${names.join()}) values ${rows.map(() => placeholders).join()}`,
      rows.flatMap((row) => names.map((name) => row[name])),
    );
    after = rows.at(-1)?.source_rowid;
    copied += rows.length;
    report({ table, copied, total });
  }
}

/** Continues from the highest id ever assigned, so that not even an erased conversation's id is reused. */
async function continueSequence(source: SqliteDatabase, tx: Transaction, { name, columns }: Table): Promise<void> {
  const counter = await source.one<{ seq: number }>`select seq from sqlite_sequence where name = ${name}`;
  const key = columns.find(({ pk }) => pk === 1)?.name;
  if (!counter || key === undefined) return;
  await tx.unprepared(`select setval(pg_get_serial_sequence(?, ?), greatest(max(${key}), ?)) from ${name}`, [
    name,
    key,
    counter.seq,
  ]);
}
