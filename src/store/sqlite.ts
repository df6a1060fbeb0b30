import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import Sqlite from 'better-sqlite3';
import { StoreError, type Store, type Transaction, type Value } from './sql.js';

/** Bounds how long one commit keeps the event loop. */
const MAX_WRITES_PER_COMMIT = 256;

interface PendingWrite {
  work: (tx: Transaction) => Promise<unknown>;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

/** One process, one connection. Writes that arrive in the same turn of the event loop share a commit. */
export class SqliteDatabase implements Store, Transaction {
  readonly dialect = 'sqlite';
  readonly #connection: Sqlite.Database;
  readonly #processLock: Sqlite.Database;
  readonly #statements = new WeakMap<TemplateStringsArray, Sqlite.Statement>();
  readonly #pending: PendingWrite[] = [];
  #flushing: Promise<void> | undefined;

  constructor(path: string) {
    this.#processLock = lockAgainstOtherProcesses(path);
    try {
      this.#connection = new Sqlite(path, { timeout: 100 });
      for (const pragma of ['journal_mode = wal', 'synchronous = full', 'secure_delete = on', 'temp_store = memory']) {
        this.#connection.pragma(pragma);
      }
    } catch (error) {
      this.#processLock.close();
      throw cannotOpen(path, error);
    }
  }

  all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return attempt(() => this.#prepared(text).all(values) as Row[]);
  }

  one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return attempt(() => this.#prepared(text).get(values) as Row | undefined);
  }

  run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return attempt(() => this.#prepared(text).run(values).changes);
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

  scrub(): void {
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
    const outcomes: (() => void)[] = [];
    try {
      await this.run`begin immediate`;
      for (const { work, resolve, reject } of writes) {
        await this.run`savepoint one`;
        try {
          const result = await work(this);
          outcomes.push(() => resolve(result));
        } catch (error) {
          // A full disk can end the whole transaction, not only this write.
          if (!this.#connection.inTransaction) throw error;
          await this.run`rollback to one`;
          outcomes.push(() => reject(error));
        }
        await this.run`release one`;
      }
      await this.run`commit`;
    } catch (error) {
      if (this.#connection.inTransaction) await this.run`rollback`.catch(() => undefined);
      for (const { reject } of writes) reject(error);
      return;
    }
    for (const settle of outcomes) settle();
  }

  #prepared(text: TemplateStringsArray): Sqlite.Statement {
    let statement = this.#statements.get(text);
    if (!statement) {
      statement = this.#connection.prepare(toSqlite(text.join('?')));
      this.#statements.set(text, statement);
    }
    return statement;
  }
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
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') throw new StoreInUse(path);
    throw cannotOpen(path, error);
  }
}

export class StoreInUse extends StoreError {
  constructor(path: string) {
    super(`The store ${path} is in use by another relay. Stop that one, or use PostgreSQL to run several.`);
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

const messageOf = (error: unknown) => (error instanceof Error ? error.message : 'unknown error');
