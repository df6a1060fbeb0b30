import pg from 'pg';
import { Observable, retry } from 'rxjs';
import { messageOf, StoreError, type SharedStore, type Sql, type Transaction, type Value } from '../sql.js';
import { CONNECT_TIMEOUT_MS, Connections, connectTo, POOL_SIZE, type Connect } from './connections.js';
import { isLockConflict } from './errors.js';
import { QUERY_TIMEOUT_MS, Session } from './session.js';
import { SharedCommits } from './shared-commits.js';
import { SharedReads } from './shared-reads.js';

const LOCK_TIMEOUT_MS = 3000;
const TRIES = 3;

/** Statements outside any transaction. */
class Queries implements Sql {
  constructor(private readonly connect: Connect) {}

  all<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row[]> {
    return Session.borrow(this.connect, (session) => session.all<Row>(text, ...values));
  }

  one<Row>(text: TemplateStringsArray, ...values: Value[]): Promise<Row | undefined> {
    return Session.borrow(this.connect, (session) => session.one<Row>(text, ...values));
  }

  run(text: TemplateStringsArray, ...values: Value[]): Promise<number> {
    return Session.borrow(this.connect, (session) => session.run(text, ...values));
  }
}

export class PostgresDatabase extends Queries implements SharedStore {
  readonly dialect = 'postgres';
  readonly leaseConnections: Sql;
  readonly ownerConnections: Sql;
  readonly batchedReads: SharedReads;
  readonly #options: pg.PoolConfig;
  readonly #pools: pg.Pool[];
  readonly #connect: Record<'background' | 'owner' | 'webhook' | 'probe', Connect>;
  readonly #sharedCommits: SharedCommits;

  /** Connects, and makes sure that the database can hold any customer's text. */
  static async open(url: string): Promise<PostgresDatabase> {
    const place = hostAndDatabaseOf(url);
    const db = new PostgresDatabase(url);
    try {
      const server = await db.one<{ encoding: string; schema: string | null }>`
        select current_setting('server_encoding') as encoding, current_schema() as schema`.catch((error: unknown) => {
        throw new StoreError(
          `The store at ${place} cannot be opened. ${messageOf(error)}. Check the URL, and that the server is running.`,
        );
      });
      if (server?.schema === null) {
        throw new StoreError(
          `The database at ${place} has no schema in the search_path that this user may use. Create the schema first.`,
        );
      }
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
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
    };
    const pool = openPool({ ...options, max: POOL_SIZE });
    const leasePool = openPool({ ...options, max: 2 });
    const probePool = openPool({ ...options, max: 1 });
    const connections = new Connections(pool);
    const [background, owner] = [connections.for('background'), connections.for('owner')];
    super(background);
    this.#options = options;
    this.#pools = [pool, leasePool, probePool];
    this.#connect = { background, owner, webhook: connections.for('webhook'), probe: () => connectTo(probePool) };
    this.leaseConnections = new Queries(() => connectTo(leasePool));
    this.ownerConnections = new Queries(owner);
    this.batchedReads = new SharedReads(owner);
    this.#sharedCommits = new SharedCommits(owner, (work) => transact(owner, work));
  }

  write<Result>(work: (tx: Transaction) => Promise<Result>, conversationId?: number): Promise<Result> {
    if (conversationId !== undefined) return this.#sharedCommits.write(work, conversationId);
    return transact(this.#connect.background, work);
  }

  writeFirst<Result>(
    purpose: 'webhook' | 'owner' | 'probe',
    work: (tx: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return transact(this.#connect[purpose], work);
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

  truncateWal(): void {
    // The server's own vacuum and log recycling do this.
  }

  async close(): Promise<void> {
    await Promise.all(this.#pools.map((pool) => pool.end()));
  }
}

async function transact<Result>(connect: Connect, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await Session.borrow(connect, (session) => session.transaction(LOCK_TIMEOUT_MS, work));
    } catch (error) {
      if (!isLockConflict(error) || tries === TRIES) throw error;
    }
  }
}

/** For error messages, which must not hold the password. */
function hostAndDatabaseOf(url: string): string {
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
