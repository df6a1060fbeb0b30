import { readFileSync, statfsSync, statSync } from 'node:fs';
import { PostgresError } from './postgres/errors.js';
import { StoreError, type Database, type Sql } from './sql.js';

/** More than the write-ahead log grows to between its checkpoints. */
const AMPLE_BYTES = 64 * 1024 * 1024;

export class NoRoomError extends StoreError {}

/** Whether a write failed for a full disk, a quota or a limit on a file's size. */
export function isOutOfRoom(error: unknown): error is StoreError {
  if (!(error instanceof PostgresError)) return error instanceof NoRoomError;
  return error.code === '53100' || /No space left|quota exceeded|File too large/i.test(error.message);
}

export interface SqliteSize {
  /** Of the database, with what is still in its log. */
  total: number;
  /** Pages that nothing uses. */
  free: number;
}

export async function sqliteSize(sql: Sql): Promise<SqliteSize> {
  const size = await sql.one<SqliteSize>`
    select page_count * page_size as total, freelist_count * page_size as free
    from pragma_page_count(), pragma_freelist_count(), pragma_page_size()`;
  return size ?? { total: 0, free: 0 };
}

/**
 * Whether SQLite can store `bytes` more and still write `spare` to its log. It needs room even to delete, so a file
 * that filled the disk would stop all messages for good. On a nearly full disk this also empties the log.
 * PostgreSQL's disk cannot be seen from here.
 */
export async function makeRoom(db: Database, bytes: number, spare = 0): Promise<boolean> {
  if (db.dialect !== 'sqlite') return true;
  if ((await roomLeft(db)) >= bytes + AMPLE_BYTES) return true;
  db.truncateWal();
  const { free } = await sqliteSize(db);
  return (await roomLeft(db)) >= Math.max(0, bytes - free) + spare;
}

async function roomLeft(db: Database): Promise<number> {
  const { total } = await sqliteSize(db);
  const { file = '' } = (await db.one<{ file: string }>`select file from pragma_database_list()`) ?? {};
  try {
    const { blocks, bavail, bsize } = statfsSync(file);
    const stillInLog = Math.max(0, total - statSync(file).size);
    // Some virtual file systems report no size at all.
    return Math.min(blocks === 0 ? Infinity : bavail * bsize - stillInLog, fileSizeLimit() - total);
  } catch {
    return Infinity;
  }
}

/** `ulimit -f`, or systemd's `LimitFSIZE`. */
function fileSizeLimit(): number {
  try {
    return Number(/^Max file size +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}
