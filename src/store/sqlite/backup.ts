import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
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
    source.prepare('vacuum into ?').run(partial);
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
