import pg from 'pg';
import { Observable, retry } from 'rxjs';
import { messageOf, StoreError, type SharedStore, type Sql, type Transaction, type Value } from './sql.js';

const POOL_SIZE = 10;
const ANSWER_TIMEOUT_MS = 10_000;
const PATIENT_ANSWER_TIMEOUT_MS = 6 * 3_600_000;

/**
 * A node can freeze in a transaction while it is idle, waits for a lock or reads a long answer. The server ends each
 * of the three, so that no lock stays with it. They are set for each transaction, since poolers share sessions.
 */
const BEGIN = `begin isolation level read committed;
  set local idle_in_transaction_session_timeout = '2s';
  set local lock_timeout = '3s';
  set local tcp_user_timeout = '5s'`;
const TAKE_TIME = `
  set local idle_in_transaction_session_timeout = '1min';
  set local lock_timeout = 0;
  set local statement_timeout = 0;
  set local tcp_user_timeout = '1min'`;

/** A deadlock, and a lock that was not free in time. Nothing was committed, so the work can run again. */
const LOCK_CLASHES = new Set<string | undefined>(['40P01', '55P03']);
const TRIES = 3;

/** Times, ids and counts are all far below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

const statements = new WeakMap<TemplateStringsArray, { name: string; text: string }>();
let statementCount = 0;

class Queries implements Sql {
  protected timeoutMs = ANSWER_TIMEOUT_MS;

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

  protected async query(statement: { name?: string; text: string }, values: Value[] = []): Promise<pg.QueryResult> {
    // PostgreSQL refuses NUL in text, wherever it came from.
    const accepted = values.map((value) => (typeof value === 'string' ? value.replaceAll('\0', '') : value));
    const query = { ...statement, values: accepted, query_timeout: this.timeoutMs };
    try {
      return await this.client.query(query);
    } catch (error) {
      throw new PostgresError(error);
    }
  }
}

class PostgresTransaction extends Queries implements Transaction {
  async begin(): Promise<void> {
    await this.query({ text: BEGIN });
  }

  async commit(): Promise<void> {
    // After a failed statement the server rolls back instead, and calls that a success.
    const { command } = await this.query({ text: 'commit' });
    if (command !== 'COMMIT') throw new StoreError('PostgreSQL: a statement failed, so nothing was committed');
  }

  async takeTime(): Promise<void> {
    await this.query({ text: TAKE_TIME });
    this.timeoutMs = PATIENT_ANSWER_TIMEOUT_MS;
  }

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

  /** Connects, and makes sure that the database can hold any customer's text. */
  static async open(url: string): Promise<PostgresDatabase> {
    const place = placeOf(url);
    const db = new PostgresDatabase(url);
    try {
      const server = await db.one<{ encoding: string }>`select current_setting('server_encoding') as encoding`.catch(
        (error: unknown) => {
          throw new StoreError(
            `The store at ${place} cannot be opened. ${messageOf(error)}. Check the URL, and that the server is running.`,
          );
        },
      );
      if (server?.encoding === 'UTF8') return db;
      throw new StoreError(
        `The database at ${place} has the encoding ${server?.encoding ?? 'unknown'}, and the relay needs UTF8. ` +
          "Make one with: create database relay encoding 'UTF8' template template0",
      );
    } catch (error) {
      await db.close();
      throw error;
    }
  }

  private constructor(url: string) {
    const options: pg.PoolConfig = {
      connectionString: url,
      application_name: 'directline-relay',
      types,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      connectionTimeoutMillis: 5000,
      query_timeout: ANSWER_TIMEOUT_MS,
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
        if (!(error instanceof PostgresError) || !LOCK_CLASHES.has(error.code) || tries === TRIES) throw error;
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
      await tx.begin();
      const result = await work(tx);
      await tx.commit();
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

/** Where a URL leads, without its password. */
function placeOf(url: string): string {
  // The host may be left out for a Unix socket, which a URL parser does not allow after a user name.
  const parsed = URL.parse(url.replace('@/', '@localhost/'));
  // A password with a bare / ? or # spills over into the other parts, which errors would then quote.
  if (!parsed || /^[^=]*@/.test(parsed.pathname + parsed.search + parsed.hash)) {
    throw new StoreError(
      'The PostgreSQL URL cannot be read. Write postgres://user:password@host:5432/database, ' +
        'with any of / ? # @ % in the password percent-encoded.',
    );
  }
  return parsed.host + parsed.pathname;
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
