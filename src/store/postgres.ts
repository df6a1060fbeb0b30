import pg from 'pg';
import { Observable, retry } from 'rxjs';
import { StoreError, type SharedStore, type Sql, type Transaction, type Value } from './sql.js';

const POOL_SIZE = 10;
const DEADLOCK = '40P01';
const DEADLOCK_TRIES = 3;

/** The server ends the transaction of a node that froze inside one, so its locks are held no longer than this. */
const FROZEN_TRANSACTION_MS = 2000;
const ANSWER_TIMEOUT_MS = 10_000;

/** Times, ids and counts are all far below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

const statements = new WeakMap<TemplateStringsArray, { name: string; text: string }>();
let statementCount = 0;

class Queries implements Sql {
  constructor(protected readonly client: pg.Pool | pg.PoolClient) {}

  async all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return (await this.query(prepared(text), values)).rows as Row[];
  }

  async one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return (await this.query(prepared(text), values)).rows[0] as Row | undefined;
  }

  async run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return (await this.query(prepared(text), values)).rowCount ?? 0;
  }

  protected async query(statement: { name?: string; text: string }, values: Value[]): Promise<pg.QueryResult> {
    // PostgreSQL refuses NUL in text, wherever it came from.
    const accepted = values.map((value) => (typeof value === 'string' ? value.replaceAll('\0', '') : value));
    try {
      return await this.client.query({ ...statement, values: accepted });
    } catch (error) {
      throw new PostgresError(error);
    }
  }
}

class PostgresTransaction extends Queries implements Transaction {
  async lock(name: string): Promise<void> {
    await this.run`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
  }

  async unprepared<Row>(text: string, values: Value[] = []): Promise<Row[]> {
    let position = 0;
    return (await this.query({ text: text.replaceAll('?', () => `$${++position}`) }, values)).rows as Row[];
  }
}

/** Each write is its own transaction. The server lets those that end together share a flush of its log. */
export class PostgresDatabase extends Queries implements SharedStore {
  readonly dialect = 'postgres';
  readonly reserved: Sql;
  readonly #options: pg.PoolConfig;
  readonly #pool: pg.Pool;
  readonly #reservedPool: pg.Pool;

  constructor(url: string) {
    const options: pg.PoolConfig = {
      connectionString: url,
      application_name: 'directline-relay',
      types,
      keepAlive: true,
      connectionTimeoutMillis: 5000,
      query_timeout: ANSWER_TIMEOUT_MS,
      idle_in_transaction_session_timeout: FROZEN_TRANSACTION_MS,
    };
    const pool = openPool({ ...options, max: POOL_SIZE });
    super(pool);
    this.#options = options;
    this.#pool = pool;
    this.#reservedPool = openPool({ ...options, max: 2 });
    this.reserved = new Queries(this.#reservedPool);
  }

  async write<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.#transaction(work);
      } catch (error) {
        if (!(error instanceof PostgresError) || error.code !== DEADLOCK || tries === DEADLOCK_TRIES) throw error;
      }
    }
  }

  listen(topic: string): Observable<string> {
    return new Observable<string>((subscriber) => {
      const client = new pg.Client(this.#options);
      const fail = (error: unknown) => subscriber.error(error);
      client.on('notification', ({ payload }) => subscriber.next(payload ?? ''));
      client.on('error', fail).on('end', () => fail(new Error('The connection ended')));
      client
        .connect()
        .then(() => client.query(`listen ${topic}`))
        .catch(fail);
      return () => void client.end().catch(() => undefined);
    }).pipe(retry({ delay: 1000 }));
  }

  scrub(): void {
    // The server's own vacuum and log recycling do this.
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool.end(), this.#reservedPool.end()]);
  }

  async #transaction<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    const client = await this.#pool.connect().catch((error: unknown) => {
      throw new PostgresError(error);
    });
    const tx = new PostgresTransaction(client);
    let broken = false;
    try {
      await tx.run`begin`;
      const result = await work(tx);
      await tx.run`commit`;
      return result;
    } catch (error) {
      // Closing the connection also rolls back, and does not wait for a server that has gone.
      broken = error instanceof StoreError;
      if (!broken) await tx.run`rollback`.catch(() => (broken = true));
      throw error;
    } finally {
      client.release(broken);
    }
  }
}

function openPool(options: pg.PoolConfig): pg.Pool {
  // A broken connection fails its next query, which is where it is handled.
  const ignore = () => undefined;
  return new pg.Pool(options).on('error', ignore).on('connect', (client) => client.on('error', ignore));
}

function prepared(strings: TemplateStringsArray): { name: string; text: string } {
  let statement = statements.get(strings);
  if (!statement) {
    const text = strings.reduce((sql, part, index) => `${sql}$${index}${part}`);
    statement = { name: `s${++statementCount}`, text };
    statements.set(strings, statement);
  }
  return statement;
}

class PostgresError extends StoreError {
  readonly code: string | undefined;

  constructor(error: unknown) {
    const code = error instanceof Error && 'code' in error ? String(error.code) : undefined;
    // The messages of class 22, "data exception", quote the value.
    const message = error instanceof Error && !code?.startsWith('22') ? error.message : '';
    super(`PostgreSQL: ${message || 'error'}${code ? ` (${code})` : ''}`);
    this.code = code;
  }
}
