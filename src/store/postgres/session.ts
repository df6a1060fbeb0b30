import type pg from 'pg';
import { StoreError, type Transaction, type Value } from '../sql.js';
import type { Connect } from './connections.js';
import { PostgresError } from './errors.js';
import { RoundTrip, type QueryResult, type Parameter, type Query, type Statement } from './round-trip.js';

export const QUERY_TIMEOUT_MS = 10_000;
const LONG_QUERY_TIMEOUT_MS = 6 * 3_600_000;
/** The server has no time limit for a round trip that stops half way, so each must fit in a socket's buffer. */
const MAX_ROUND_TRIP_BYTES = 24_000;
const BYTES_PER_QUERY = 100;

interface Waiting extends Query {
  resolve?: (result: QueryResult) => void;
  reject?: (error: unknown) => void;
}

/**
 * One connection, borrowed from a pool. A round trip costs far more than a statement, so the statements that are
 * asked for together travel together. After one has failed, so does every other.
 */
export class Session implements Transaction {
  readonly #waiting: Waiting[] = [];
  #sending = false;
  #failure: StoreError | undefined;
  #ended = false;
  #timeoutMs = QUERY_TIMEOUT_MS;

  static async borrow<Result>(connect: Connect, use: (session: Session) => Promise<Result>): Promise<Result> {
    const { client, release } = await connect();
    const session = new Session(client);
    try {
      return await use(session);
    } finally {
      // Closing the connection also rolls back, and does not wait for a server that has gone.
      release(session.#failure !== undefined || session.#sending);
    }
  }

  private constructor(private readonly client: pg.PoolClient) {}

  /**
   * A node can freeze or vanish in a transaction while it is idle, waits for a lock, or is in the middle of a round
   * trip. The server ends each, so that no lock stays with it. The limits are set each time, since poolers share
   * sessions.
   */
  async transaction<Result>(lockTimeoutMs: number, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
    await this.apply`begin isolation level read committed`;
    await this.apply`
      select set_config('idle_in_transaction_session_timeout', '2s', true), set_config('lock_timeout', ${lockTimeoutMs}, true),
        set_config('tcp_user_timeout', '5s', true), set_config('tcp_keepalives_idle', '4', true),
        set_config('tcp_keepalives_interval', '1', true)`;
    try {
      const result = await work(this);
      await this.#endWith(this.run`commit`);
      return result;
    } catch (error) {
      await this.#endWith(this.run`rollback`).catch(() => undefined);
      throw error;
    }
  }

  async all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return (await this.#query(prepared(text), values)).rows as Row[];
  }

  async one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return (await this.#query(prepared(text), values)).rows[0] as Row | undefined;
  }

  async run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return (await this.#query(prepared(text), values)).changed;
  }

  apply(text: TemplateStringsArray, ...values: Value[]): Promise<void> {
    if (this.#failure ?? this.#ended) return this.#refuse();
    this.#waiting.push({ statement: prepared(text), parameters: values.map(toParameter) });
    return Promise.resolve();
  }

  lock(name: string): Promise<void> {
    return this.apply`select pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
  }

  async takeTime(): Promise<void> {
    await this.run`
      select set_config('idle_in_transaction_session_timeout', '1min', true), set_config('lock_timeout', '0', true),
        set_config('statement_timeout', '0', true), set_config('tcp_user_timeout', '1min', true)`;
    this.#timeoutMs = LONG_QUERY_TIMEOUT_MS;
  }

  async unprepared<Row>(text: string, values: Value[] = []): Promise<Row[]> {
    let position = 0;
    return (await this.#query({ name: '', text: text.replaceAll('?', () => `$${++position}`) }, values)).rows as Row[];
  }

  /** Refuses statements after `commit` or `rollback`, since they would run outside the transaction. */
  #endWith(last: Promise<unknown>): Promise<unknown> {
    this.#ended = true;
    return last;
  }

  #refuse(): Promise<never> {
    return Promise.reject(this.#failure ?? new StoreError('PostgreSQL: the transaction has ended'));
  }

  #query(statement: Statement, values: Value[]): Promise<QueryResult> {
    if (this.#failure ?? this.#ended) return this.#refuse();
    return new Promise((resolve, reject) => {
      this.#waiting.push({ statement, parameters: values.map(toParameter), resolve, reject });
      if (this.#sending) return;
      this.#sending = true;
      // By then, all the work that the last response resumed has asked for its next statement.
      process.nextTick(() => void this.#send());
    });
  }

  async #send(): Promise<void> {
    while (this.#waiting.some((query) => query.resolve)) {
      const queries = this.#waiting.splice(0, countThatFits(this.#waiting));
      try {
        if (this.#failure) throw this.#failure;
        const results = await RoundTrip.run(this.client, queries, this.#timeoutMs);
        results.forEach((result, index) => queries[index]?.resolve?.(result));
      } catch (error) {
        this.#failure ??= new PostgresError(error);
        for (const { reject } of queries) reject?.(this.#failure);
      }
    }
    this.#sending = false;
  }
}

/** At least one, however large. */
function countThatFits(queries: Query[]): number {
  let bytes = 0;
  const firstOver = queries.findIndex(({ parameters }) => {
    for (const parameter of parameters) bytes += Buffer.byteLength(parameter ?? '');
    return (bytes += BYTES_PER_QUERY) > MAX_ROUND_TRIP_BYTES;
  });
  return firstOver < 0 ? queries.length : Math.max(firstOver, 1);
}

function toParameter(value: Value): Parameter {
  if (value === undefined || value === null) return null;
  if (typeof value === 'number') return String(value);
  // PostgreSQL refuses NUL in text, wherever it came from.
  if (typeof value === 'string') return value.replaceAll('\0', '');
  if (Buffer.isBuffer(value)) return value;
  return `{${value.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`).join(',')}}`;
}

const statements = new WeakMap<TemplateStringsArray, Statement>();
let statementCount = 0;

function prepared(strings: TemplateStringsArray): Statement {
  let statement = statements.get(strings);
  if (!statement) {
    const text = strings.reduce((sql, part, index) => `${sql}$${index}${part}`);
    statement = { name: `s${++statementCount}`, text };
    statements.set(strings, statement);
  }
  return statement;
}
