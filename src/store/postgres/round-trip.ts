import pg from 'pg';

export interface Statement {
  /** Empty for one that is not worth preparing. */
  name: string;
  text: string;
}

export type Parameter = string | Buffer | null;

export interface Query {
  statement: Statement;
  parameters: Parameter[];
}

export interface QueryResult {
  rows: unknown[];
  changed: number;
}

interface Column {
  name: string;
  parse: (text: string) => unknown;
}

/** The columns of the statements that each connection has prepared. A connection is closed after any error. */
const preparedOn = new WeakMap<pg.Connection, Map<string, Column[]>>();

/**
 * Several statements in one write, with one response. They run in order, and an error skips the rest, so nothing can
 * run outside a transaction whose `begin` failed. The pipeline mode of `pg` promises neither, since it follows each
 * statement with a Sync. `pg` calls the `handle` methods, as it does for `pg-cursor`.
 */
export class RoundTrip implements pg.Submittable {
  readonly #results: QueryResult[] = [];
  readonly #columns: Column[][] = [];
  #rows: unknown[] = [];

  static run(client: pg.PoolClient, queries: Query[], timeoutMs: number): Promise<QueryResult[]> {
    return new Promise((resolve, reject) => {
      client.query(new RoundTrip(queries, timeoutMs, (error, results) => (error ? reject(error) : resolve(results))));
    });
  }

  /** `pg` enforces the time limit, by wrapping `callback`. */
  private constructor(
    private readonly queries: Query[],
    readonly query_timeout: number,
    public callback: (error: Error | undefined, results: QueryResult[]) => void,
  ) {}

  submit(connection: pg.Connection): void {
    const prepared = preparedOn.get(connection) ?? new Map<string, Column[]>();
    preparedOn.set(connection, prepared);
    connection.stream.cork();
    for (const { statement, parameters } of this.queries) {
      const { name, text } = statement;
      const known = prepared.get(name);
      const columns = known ?? [];
      this.#columns.push(columns);
      if (name) prepared.set(name, columns);

      if (!known) connection.parse({ name, text, types: [] }, true);
      connection.bind({ statement: name, values: parameters }, true);
      if (!known) connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.#currentColumns.push(...fields.map(({ name, dataTypeID }) => ({ name, parse: parserOf(dataTypeID) })));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Record<string, unknown> = {};
    this.#currentColumns.forEach(({ name, parse }, index) => {
      const field = fields[index] ?? null;
      row[name] = field === null ? null : parse(field);
    });
    this.#rows.push(row);
  }

  /** The text is such as `UPDATE 3`. */
  handleCommandComplete({ text }: { text: string }): void {
    this.#results.push({ rows: this.#rows, changed: Number(text.slice(text.lastIndexOf(' '))) || 0 });
    this.#rows = [];
  }

  handleEmptyQuery(): void {
    this.handleCommandComplete({ text: '' });
  }

  handleError(error: Error): void {
    this.callback(error, []);
  }

  handleReadyForQuery(): void {
    this.callback(undefined, this.#results);
  }

  get #currentColumns(): Column[] {
    return this.#columns[this.#results.length] ?? [];
  }
}

/** Times, ids and counts are all far below 2^53. */
const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);

const parserOf = (type: number) => types.getTypeParser(type) as unknown as Column['parse'];
