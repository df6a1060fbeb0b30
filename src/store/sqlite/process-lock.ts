import { realpathSync } from 'node:fs';
import { StoreError } from '../sql.js';
import { sqliteDriver, type Connection } from './driver.js';
import { cannotOpen } from './errors.js';
import { createPrivateFile } from './permissions.js';

/** Of a store that exists. Two paths to one store share a lock. */
export const lockPathOf = (path: string) => `${realpathSync(path)}.lock`;

/** The lock is on a file beside the store, so that a backup can still read the store. The OS releases it on exit. */
export function lockAgainstOtherProcesses(path: string): Connection {
  const Sqlite = sqliteDriver();
  let lock: Connection | undefined;
  try {
    createPrivateFile(path);
    createPrivateFile(lockPathOf(path));
    lock = new Sqlite(lockPathOf(path), { timeout: 0 });
    lock.exec('pragma journal_mode = memory; begin exclusive');
    return lock;
  } catch (error) {
    lock?.close();
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') {
      throw new StoreError(
        `The store ${path} is in use by another relay. Stop that one, or use PostgreSQL to run several.`,
      );
    }
    throw cannotOpen(path, error);
  }
}
