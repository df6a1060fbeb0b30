import { NoRoomError } from '../room.js';
import { messageOf, StoreError, type Store, type Transaction, type Value } from '../sql.js';
import { sqliteDriver, type Connection, type Statement } from './driver.js';
import { cannotOpen } from './errors.js';
import { lockAgainstOtherProcesses } from './process-lock.js';

/** Bounds how long one commit blocks the event loop. */
const MAX_WRITES_PER_COMMIT = 256;

/** A quota, or a limit on a file's size, shows as a failed write. */
const NO_ROOM = /^SQLITE_(FULL|IOERR_WRITE|IOERR_SHMSIZE)$/;

const PRAGMAS = [
  'journal_mode = wal',
  'synchronous = full',
  'secure_delete = on',
  'temp_store = memory',
  // In KB, and half of the driver's default: the operating system caches the file as well.
  'cache_size = -8000',
  // The same pages change again and again, so a longer WAL means fewer of them to copy at a checkpoint.
  'wal_autocheckpoint = 12000',
  // One large commit must not leave a large WAL behind.
  'journal_size_limit = 33554432',
];

interface Prepared {
  statement: Statement;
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
  readonly batchedReads = this;
  readonly #connection: Connection;
  readonly #processLock: Connection;
  readonly #statements = new WeakMap<TemplateStringsArray, Prepared>();
  readonly #pending: PendingWrite[] = [];
  #flushing: Promise<void> | undefined;
  #reusedWalAt = -Infinity;

  constructor(path: string) {
    const Sqlite = sqliteDriver();
    this.#processLock = lockAgainstOtherProcesses(path);
    try {
      this.#connection = new Sqlite(path, { timeout: 100 });
      // A commit writes each page that it touched whole, and most are touched for one short row.
      this.#connection.pragma('page_size = 2048');
      // Lets the file shrink. An older file takes it up when it is next rewritten. Setting it again would be a write.
      if (!this.#connection.pragma('auto_vacuum', { simple: true }))
        this.#connection.pragma('auto_vacuum = incremental');
      for (const pragma of PRAGMAS) this.#connection.pragma(pragma);
    } catch (error) {
      this.#processLock.close();
      throw cannotOpen(path, error);
    }
  }

  all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return runQuery(() => {
      const { statement, columns } = this.#prepared(text);
      return statement.all(values.map(toParameter)).map((row) => toRow(columns, row) as Row);
    });
  }

  one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return runQuery(() => {
      const { statement, columns } = this.#prepared(text);
      return toRow(columns, statement.get(values.map(toParameter))) as Row | undefined;
    });
  }

  run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return runQuery(() => this.#prepared(text).statement.run(values.map(toParameter)).changes);
  }

  apply(text: TemplateStringsArray, ...values: Value[]): Promise<void> {
    return runQuery(() => void this.#prepared(text).statement.run(values.map(toParameter)));
  }

  unprepared<Row>(text: string, values: Value[] = []): Promise<Row[]> {
    return runQuery(() => {
      const statement = this.#connection.prepare(toSqlite(text));
      if (statement.reader) return statement.all(values) as Row[];
      // `run` steps a statement only once, and each step of `incremental_vacuum` frees one page.
      if (values.length === 0) this.#connection.exec(statement.source);
      else statement.run(values);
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

  truncateWal(): void {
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
    let failedIndex: number | undefined;
    try {
      await this.run`begin immediate`;
      for (const { work } of writes) {
        failedIndex = results.length;
        results.push(await work(this));
      }
      failedIndex = undefined;
      await this.run`commit`;
    } catch (error) {
      if (this.#connection.inTransaction) await this.run`rollback`.catch(() => undefined);
      if (error instanceof NoRoomError) this.#reuseWal();
      // Failures are rare, so running the others again costs less than a savepoint for every write would.
      const failed = failedIndex === undefined ? writes.splice(0) : writes.splice(failedIndex, 1);
      for (const { reject } of failed) reject(error);
      this.#pending.unshift(...writes);
      return;
    }
    for (const [index, { resolve }] of writes.entries()) resolve(results[index]);
  }

  /** After a checkpoint the WAL is written from its start again, so commits need no more of the disk. */
  #reuseWal(): void {
    if (performance.now() - this.#reusedWalAt < 1000) return;
    this.#reusedWalAt = performance.now();
    try {
      this.#connection.pragma('wal_checkpoint(passive)');
    } catch {
      // There is no room for that either.
    }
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

/** The driver is slow to build objects, so statements run in raw mode and return arrays. */
function toRow(columns: string[], values: unknown): unknown {
  if (!Array.isArray(values)) return undefined;
  const row: Record<string, unknown> = {};
  columns.forEach((column, index) => (row[column] = values[index] as unknown));
  return row;
}

const toParameter = (value: Value) => (Array.isArray(value) ? JSON.stringify(value) : value);

function toSqlite(text: string): string {
  return text
    .replace(/ for update( skip locked)?/g, '')
    .replaceAll("nextval('messages_seq_seq')", '(select max(seq) + 1 from messages)')
    .replaceAll('bigserial primary key', 'integer primary key autoincrement')
    .replaceAll('= any(?)', 'in (select value from json_each(?))')
    .replaceAll(' bytea', ' blob')
    .replaceAll(' ilike ', ' like ');
}

/** Gives a synchronous query the asynchronous interface and the error type of a store. */
function runQuery<Result>(query: () => Result): Promise<Result> {
  try {
    return Promise.resolve(query());
  } catch (error) {
    const noRoom = error instanceof Error && 'code' in error && NO_ROOM.test(String(error.code));
    return Promise.reject(new (noRoom ? NoRoomError : StoreError)(`SQLite: ${messageOf(error)}`));
  }
}
