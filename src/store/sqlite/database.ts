import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { messageOf, StoreError, type Store, type Transaction, type Value } from '../sql.js';

/** Bounds how long one commit keeps the event loop. */
const MAX_WRITES_PER_COMMIT = 256;

const PRAGMAS = [
  // A commit writes each page that it touched whole, and most are touched for one short row.
  'page_size = 2048',
  'journal_mode = wal',
  'synchronous = full',
  'secure_delete = on',
  'temp_store = memory',
  // In KB, and half of the addon's default: the system caches the file as well.
  'cache_size = -8000',
  // The same pages change again and again, so a longer log means fewer of them to copy back.
  'wal_autocheckpoint = 12000',
];

interface Prepared {
  statement: Sqlite.Statement;
  columns: string[];
}

interface PendingWrite {
  work: (tx: Transaction) => Promise<unknown>;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

/** One process, one connection. Writes that arrive in the same turn of the event loop share a commit. */
export class SqliteDatabase implements Store, Transaction {
  readonly dialect = 'sqlite';
  readonly lookUp = this;
  readonly #connection: Sqlite.Database;
  readonly #processLock: Sqlite.Database;
  readonly #statements = new WeakMap<TemplateStringsArray, Prepared>();
  readonly #pending: PendingWrite[] = [];
  #flushing: Promise<void> | undefined;

  constructor(path: string) {
    this.#processLock = lockAgainstOtherProcesses(path);
    try {
      this.#connection = new Sqlite(path, { timeout: 100 });
      for (const pragma of PRAGMAS) this.#connection.pragma(pragma);
    } catch (error) {
      this.#processLock.close();
      throw cannotOpen(path, error);
    }
  }

  all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return attempt(() => {
      const { statement, columns } = this.#prepared(text);
      return statement.all(values).map((row) => toRow(columns, row) as Row);
    });
  }

  one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return attempt(() => {
      const { statement, columns } = this.#prepared(text);
      return toRow(columns, statement.get(values)) as Row | undefined;
    });
  }

  run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return attempt(() => this.#prepared(text).statement.run(values).changes);
  }

  apply(text: TemplateStringsArray, ...values: Value[]): Promise<void> {
    return attempt(() => void this.#prepared(text).statement.run(values));
  }

  unprepared<Row>(text: string, values: Value[] = []): Promise<Row[]> {
    return attempt(() => {
      const statement = this.#connection.prepare(toSqlite(text));
      if (statement.reader) return statement.all(values) as Row[];
      statement.run(values);
      return [];
    });
  }

  /** Transactions run one after another here, so each already excludes the rest. */
  lock(): Promise<void> {
    return Promise.resolve();
  }

  takeTime(): Promise<void> {
    return Promise.resolve();
  }

  write<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#pending.push({ work, resolve: resolve as (result: unknown) => void, reject });
      this.#flushing ??= this.#flush();
    });
  }

  truncateLog(): void {
    try {
      this.#connection.pragma('wal_checkpoint(truncate)');
    } catch {
      // The disk is full or failing, which every write reports. The log is overwritten as it is reused.
    }
  }

  async close(): Promise<void> {
    await this.#flushing;
    this.#connection.close();
    this.#processLock.close();
  }

  async #flush(): Promise<void> {
    while (this.#pending.length > 0) {
      await new Promise(setImmediate);
      await this.#commitTogether(this.#pending.splice(0, MAX_WRITES_PER_COMMIT));
    }
    this.#flushing = undefined;
  }

  /** Every await here resolves at once, so no other code runs, or reads, in the middle of the transaction. */
  async #commitTogether(writes: PendingWrite[]): Promise<void> {
    const results: unknown[] = [];
    let culprit: number | undefined;
    try {
      await this.run`begin immediate`;
      for (const { work } of writes) {
        culprit = results.length;
        results.push(await work(this));
      }
      culprit = undefined;
      await this.run`commit`;
    } catch (error) {
      if (this.#connection.inTransaction) await this.run`rollback`.catch(() => undefined);
      // Failures are rare, so running the others again costs less than a savepoint for every write would.
      const failed = culprit === undefined ? writes.splice(0) : writes.splice(culprit, 1);
      for (const { reject } of failed) reject(error);
      this.#pending.unshift(...writes);
      return;
    }
    for (const [index, { resolve }] of writes.entries()) resolve(results[index]);
  }

  #prepared(text: TemplateStringsArray): Prepared {
    let prepared = this.#statements.get(text);
    if (!prepared) {
      const statement = this.#connection.prepare(toSqlite(text.join('?')));
      prepared = {
        statement,
        columns: statement.reader
          ? statement
              .raw()
              .columns()
              .map(({ name }) => name)
          : [],
      };
      this.#statements.set(text, prepared);
    }
    return prepared;
  }
}

/** The addon is slow to build objects, so it gives lists. */
function toRow(columns: string[], values: unknown): unknown {
  if (!Array.isArray(values)) return undefined;
  const row: Record<string, unknown> = {};
  columns.forEach((column, index) => (row[column] = values[index] as unknown));
  return row;
}

/** Writes a consistent copy of a store, which a relay may be using. It gets its name only once it is whole. */
export function backUpSqlite(path: string, destination: string): void {
  requireStore(path);
  const partial = `${destination}.${process.pid}.partial`;
  const refuseToOverwrite = () => {
    if (existsSync(destination)) throw new Error('it exists already, and a backup never overwrites');
  };
  let source: Sqlite.Database | undefined;
  let file: number | undefined;
  try {
    refuseToOverwrite();
    source = new Sqlite(path, { readonly: true });
    mkdirSync(dirname(destination), { recursive: true });
    // It holds customers' messages, so only its owner may read it.
    file = openSync(partial, 'wx', 0o600);
    source.prepare('vacuum into ?').run(partial);
    fsyncSync(file);
    refuseToOverwrite();
    renameSync(partial, destination);
  } catch (error) {
    if (file !== undefined) rmSync(partial, { force: true });
    throw new StoreError(`The backup could not be written to ${destination}: ${messageOf(error)}.`);
  } finally {
    if (file !== undefined) closeSync(file);
    source?.close();
  }
}

/** For commands that must not make an empty store out of a mistyped path. */
export function requireStore(path: string): void {
  if (!existsSync(path)) throw new StoreError(`There is no store at ${path}. Check the "store" setting.`);
}

function toSqlite(text: string): string {
  return text
    .replace(/ for update( skip locked)?/g, '')
    .replaceAll("nextval('messages_seq_seq')", '(select max(seq) + 1 from messages)')
    .replaceAll('bigserial primary key', 'integer primary key autoincrement')
    .replaceAll(' bytea', ' blob')
    .replaceAll(' ilike ', ' like ');
}

/** The lock is on a file beside the store, so that a backup can still read the store. The system frees it on exit. */
function lockAgainstOtherProcesses(path: string): Sqlite.Database {
  let lock: Sqlite.Database | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    lock = new Sqlite(`${existsSync(path) ? realpathSync(path) : path}.lock`, { timeout: 0 });
    lock.exec('pragma journal_mode = memory; begin exclusive');
    return lock;
  } catch (error) {
    lock?.close();
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') {
      throw new StoreError(
        `The store ${path} is in use by another relay. Stop that one, or use PostgreSQL to run several.`,
      );
    }
    throw cannotOpen(path, error);
  }
}

function cannotOpen(path: string, error: unknown): StoreError {
  return new StoreError(
    `The store ${path} cannot be opened: ${messageOf(error)}. Check the "store" setting and the folder's permissions.`,
  );
}

function attempt<Result>(query: () => Result): Promise<Result> {
  try {
    return Promise.resolve(query());
  } catch (error) {
    return Promise.reject(new StoreError(`SQLite: ${messageOf(error)}`));
  }
}
