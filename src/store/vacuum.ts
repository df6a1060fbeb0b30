import { advanceMark, markOf } from './marks.js';
import { makeRoom, sqliteSize, type SqliteSize } from './room.js';
import type { Database, Sql } from './sql.js';

// SQLite zeroes a deleted row, but not the copies that it left in the free space of pages as it moved the row about.
// Only VACUUM, which writes the file anew, removes those. It also turns on `auto_vacuum`, which a file that was
// created in format 2 or earlier lacks, and without which a file cannot shrink in steps.

/** Stored under this name. */
const MARK = 'wipe owed';
/** Of the pages in use. The rewrite holds up everything else, and takes about a second at this size. */
const LARGEST_TO_REWRITE = 100 * 1024 * 1024;
/** Less free space than this is soon used again. */
const LEAST_TO_GIVE_BACK = 4 * 1024 * 1024;
const INCREMENTAL = 2;

/** Call in the transaction that deletes the last of a customer's data. */
export async function requestVacuum(tx: Sql): Promise<void> {
  await advanceMark(tx, MARK, Date.now());
}

/** If the store is too large, the request stands until it is not. */
export async function vacuumIfRequested(db: Database): Promise<'done' | 'too_large' | undefined> {
  if (db.dialect !== 'sqlite' || (await markOf(db, MARK)) === undefined) return undefined;
  const startedAt = Date.now();
  if (usedOf(await sqliteSize(db)) > LARGEST_TO_REWRITE) return 'too_large';
  await rewrite(db);
  await db.write((tx) => tx.run`delete from marks where name = ${MARK} and marked_at < ${startedAt}`);
  return 'done';
}

/** Gives a SQLite store's free pages back to the file system, if there are many. `pause` comes between the steps. */
export async function shrink(db: Database, pause: () => Promise<boolean>): Promise<'too_large' | undefined> {
  const size = await sqliteSize(db);
  if (size.free < Math.max(LEAST_TO_GIVE_BACK, size.total / 10)) return undefined;
  if (!(await shrinksInSteps(db))) {
    if (usedOf(size) > LARGEST_TO_REWRITE) return 'too_large';
    if (await makeRoom(db, 0, usedOf(size))) await rewrite(db);
    return undefined;
  }
  do {
    await makeRoom(db, 0);
    await db.write((tx) => tx.unprepared('pragma incremental_vacuum(256)'));
  } while ((await sqliteSize(db)).free > 0 && (await pause()));
  db.truncateWal();
  return undefined;
}

/** For the start, when a long rewrite holds up no message: a store that `shrink` finds too large, and a third empty. */
export async function needsLongRewrite(db: Database): Promise<boolean> {
  if (db.dialect !== 'sqlite' || (await shrinksInSteps(db))) return false;
  const size = await sqliteSize(db);
  const used = usedOf(size);
  return used > LARGEST_TO_REWRITE && size.free > size.total / 3 && makeRoom(db, 0, 2 * used);
}

/** Builds the new copy in a temporary file, since it may not fit in memory. */
export async function rewriteLarge(db: Database): Promise<void> {
  await db.write((tx) => tx.unprepared('pragma temp_store = file'));
  try {
    await rewrite(db);
  } finally {
    await db.write((tx) => tx.unprepared('pragma temp_store = memory'));
  }
}

/** PostgreSQL's own vacuum would get to this too, but later, if it is on. It locks nobody out. */
export async function vacuumFileTables(db: Database): Promise<void> {
  await db.run`vacuum (skip_locked) file_chunks, files`;
}

const usedOf = ({ total, free }: SqliteSize) => total - free;

async function shrinksInSteps(db: Sql): Promise<boolean> {
  return (await db.one<{ mode: number }>`select auto_vacuum as mode from pragma_auto_vacuum()`)?.mode === INCREMENTAL;
}

async function rewrite(db: Database): Promise<void> {
  await db.run`vacuum`;
  db.truncateWal();
}
