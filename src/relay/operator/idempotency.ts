import { digestOf, newId } from '../../store/ids.js';
import { markSeen, noteOf } from '../../store/seen.js';
import type { Sql } from '../../store/sql.js';
import { RefusedError } from './refused.js';

const SCOPE = 'idempotency';

/** One request that makes a message, under its `Idempotency-Key` if it has one. Only digests of either are stored. */
export class IdempotentRequest {
  /** The id that the message gets, or got the first time. */
  id = newId();
  readonly #fingerprint: string;

  constructor(
    private readonly key: string | undefined,
    request: object,
  ) {
    this.#fingerprint = key === undefined ? '' : digestOf(JSON.stringify(request, withSortedKeys));
  }

  async isRepeat(sql: Sql): Promise<boolean> {
    const note = this.key === undefined ? undefined : await noteOf(sql, SCOPE, this.key);
    const [fingerprint, id] = note?.split(' ') ?? [];
    if (id === undefined) return false;
    if (fingerprint !== this.#fingerprint) {
      throw new RefusedError('conflict', 'Idempotency-Key', 'This key was used for another request. Use a new one.');
    }
    this.id = id;
    return true;
  }

  /** Claims the key in the transaction that stores the message. False if a repeat of this request was first. */
  async claim(tx: Sql): Promise<boolean> {
    if (this.key === undefined || (await markSeen(tx, SCOPE, this.key, `${this.#fingerprint} ${this.id}`))) return true;
    return !(await this.isRepeat(tx));
  }
}

function withSortedKeys(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
