import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Settings } from '../config/settings.js';
import { copyStore, type CopyProgress } from '../store/copy.js';
import { backUpSqlite } from '../store/sqlite/backup.js';
import { UsageError } from './errors.js';

const PROGRESS_INTERVAL_MS = 1000;

const formatCount = (number: number) => number.toLocaleString('en-US');

export function backUp({ store }: Settings, file: string): void {
  if (store.kind !== 'sqlite') throw new UsageError('This store is on PostgreSQL. Back it up with pg_dump.');
  const destination = resolve(file);
  backUpSqlite(store.path, destination);
  console.log(`Wrote ${destination} (${formatCount(statSync(destination).size)} bytes).`);
}

export async function copy({ store }: Settings, url: string): Promise<void> {
  if (store.kind !== 'sqlite') {
    throw new UsageError('The "store" setting must still name the SQLite file to copy from. Change it afterwards.');
  }
  if (!/^postgres(ql)?:\/\//i.test(url)) throw new UsageError('--to must be a postgres:// URL.');

  let shownAt = Date.now();
  await copyStore(store.path, url, ({ table, copied, total }: CopyProgress) => {
    if (copied < total && Date.now() - shownAt < PROGRESS_INTERVAL_MS) return;
    shownAt = Date.now();
    console.log(`${table}: ${formatCount(copied)} of ${formatCount(total)} rows`);
  });
  console.log('Copied. Set "store" to the PostgreSQL URL, and do not start a relay on the SQLite file again.');
}
