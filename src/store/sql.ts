import type { Observable } from 'rxjs';

export type Value = string | number | Buffer | null | undefined | readonly (string | number)[];

/**
 * Queries are tagged templates, written once in PostgreSQL's dialect. Values become parameters, and each statement
 * is prepared once. The SQLite driver rewrites the few phrases that SQLite spells differently.
 */
export interface Sql {
  all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]>;
  one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined>;
  /** Gives the number of rows changed. */
  run(text: TemplateStringsArray, ...values: Value[]): Promise<number>;
}

export interface Transaction extends Sql {
  /** For a change whose result is not needed. It may be sent with the next statement, which then throws its error. */
  apply(text: TemplateStringsArray, ...values: Value[]): Promise<void>;
  /** Takes an advisory lock on a name until the transaction ends, to guard rows that do not exist yet. */
  lock(name: string): Promise<void>;
  /** Relaxes the time limits of an ordinary transaction, for migrations and copies. */
  takeTime(): Promise<void>;
  /** For SQL that is built at run time, with `?` for each value: migrations, copies and bulk inserts. */
  unprepared<Row>(text: string, values?: Value[]): Promise<Row[]>;
}

export type Database = (Store & { readonly dialect: 'sqlite' }) | SharedStore;

/** A store that several nodes use at once. */
export interface SharedStore extends Store {
  readonly dialect: 'postgres';
  /** For leases, which must not wait behind a busy pool. */
  readonly leaseConnections: Sql;
  /** For quick statements that a post, a read or a send waits for, which must not wait behind the operator API. */
  readonly ownerConnections: Sql;
  /** As `write`. A webhook goes ahead of all else, an owner ahead of the operator API, and the probe waits for none. */
  writeFirst<Result>(
    purpose: 'webhook' | 'owner' | 'probe',
    work: (tx: Transaction) => Promise<Result>,
  ): Promise<Result>;
  /** The payloads sent to a topic. It reconnects by itself; what is sent meanwhile is missed. */
  listen(topic: string): Observable<string>;
}

export interface Store extends Sql {
  /** For reads of one row by an index. They are quick, so on PostgreSQL many can share a round trip. */
  readonly batchedReads: Pick<Sql, 'one'>;
  /**
   * Runs `work` as one transaction and resolves once it is durable. `work` may await nothing but its own queries,
   * and may run again after a lock conflict or another write's failure, so effects outside the store belong after it.
   * `conversationId` names the only conversation that `work` locks, and lets PostgreSQL run it beside others.
   */
  write<Result>(work: (tx: Transaction) => Promise<Result>, conversationId?: number): Promise<Result>;
  /** Makes sure that deleted rows are gone from the write-ahead log too, where the database allows. */
  truncateWal(): void;
  close(): Promise<void>;
}

/** SQLite has no connections to wait for. */
export function writeFirst<Result>(
  db: Database,
  purpose: 'webhook' | 'probe',
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  return db.dialect === 'postgres' ? db.writeFirst(purpose, work) : db.write(work);
}

/** The store cannot be opened, read or written. The message holds no stored value, so it is safe to log. */
export class StoreError extends Error {}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : 'unknown error');
