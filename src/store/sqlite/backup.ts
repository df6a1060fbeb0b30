import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { BACKED_UP } from '../restore.js';
import { messageOf, StoreError } from '../sql.js';
import { sqliteDriver, type Connection } from './driver.js';
import { requireStore } from './errors.js';
import { createPrivateFolder } from './permissions.js';

/** Writes a consistent copy of a store, which a relay may be using. The file gets its name only once it is complete. */
export function backUpSqlite(path: string, destination: string): void {
  requireStore(path);
  const Sqlite = sqliteDriver();
  const partial = `${destination}.${process.pid}.partial`;
  const refuseToOverwrite = () => {
    if (existsSync(destination)) throw new Error('it exists already, and a backup never overwrites');
  };
  let source: Connection | undefined;
  let file: number | undefined;
  try {
    refuseToOverwrite();
    source = new Sqlite(path, { readonly: true });
    createPrivateFolder(dirname(destination));
    // It holds customers' messages, so only its owner may read it.
    file = openSync(partial, 'wx', 0o600);
    const copiedAt = Date.now();
    source.prepare('vacuum into ?').run(partial);
    markAsBackup(partial, copiedAt);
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

/** A relay that starts on the copy then knows that it may be behind. */
function markAsBackup(path: string, copiedAt: number): void {
  const copy = new (sqliteDriver())(path);
  try {
    copy.prepare('insert or replace into marks (name, marked_at) values (?, ?)').run(BACKED_UP, copiedAt);
  } finally {
    copy.close();
  }
}
