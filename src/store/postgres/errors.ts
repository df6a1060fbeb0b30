import { StoreError } from '../sql.js';

/** A deadlock, and a lock that was not free in time. */
const LOCK_CONFLICT = /^(40P01|55P03)$/;
/** The classes that one statement or one row can cause, unlike those of a server or a connection in trouble. */
const STATEMENT_ERROR = /^(22|23|40P01|54|55P03|P0)/;

export class PostgresError extends StoreError {
  readonly code: string;

  constructor(error: unknown) {
    const code = error instanceof Error && 'code' in error ? String(error.code) : '';
    // The messages of class 22, "data exception", quote the value.
    const message = error instanceof Error && !code.startsWith('22') ? error.message : '';
    super(`PostgreSQL: ${message || 'error'}${code && ` (${code})`}`);
    this.code = code;
  }
}

/** Nothing was committed, and the same work may well succeed if it is run again. */
export const isLockConflict = (error: unknown) => error instanceof PostgresError && LOCK_CONFLICT.test(error.code);

/** Nothing was committed, and other work in the same transaction may be sound. */
export const isCausedByOneWrite = (error: unknown) =>
  !(error instanceof PostgresError) || STATEMENT_ERROR.test(error.code);
