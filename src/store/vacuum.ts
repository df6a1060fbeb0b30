import { advanceMark, markOf } from './marks.js';
import type { Database, Sql } from './sql.js';

// SQLite zeroes a deleted row, but not the copies that it left in the free space of pages as it moved the row about.
// Only VACUUM, which writes the file anew, removes those.

/** Stored under this name. */
const MARK = 'wipe owed';
/** The rewrite holds up everything else, and takes about a second at this size. */
const LARGEST_TO_REWRITE = 100 * 1024 * 1024;

/** Call in the transaction that deletes the last of a customer's data. */
export async function requestVacuum(tx: Sql): Promise<void> {
  await advanceMark(tx, MARK, Date.now());
}

export async function vacuumIfRequested(db: Database): Promise<'done' | 'too_large' | undefined> {
  if (db.dialect !== 'sqlite' || (await markOf(db, MARK)) === undefined) return undefined;
  const startedAt = Date.now();
  const size = await db.one<{ bytes: number }>`
    select page_count * page_size as bytes from pragma_page_count(), pragma_page_size()`;
  const fits = (size?.bytes ?? 0) <= LARGEST_TO_REWRITE;
  if (fits) await db.run`vacuum`;
  db.truncateWal();
  await db.write((tx) => tx.run`delete from marks where name = ${MARK} and marked_at < ${startedAt}`);
  return fits ? 'done' : 'too_large';
}
