import { advanceMark, markOf } from './marks.js';
import type { Database, Sql } from './sql.js';

// SQLite zeroes a deleted row, but not the copies that it left in the free space of pages as it moved the row about.
// Only writing the file anew removes those.

const MARK = 'wipe owed';
/** The rewrite holds up everything else, and takes about a second at this size. */
const LARGEST_TO_REWRITE = 100 * 1024 * 1024;

/** Notes, in the transaction that deletes the last of a customer, that the file is to be wiped. */
export async function requestVacuum(tx: Sql): Promise<void> {
  await advanceMark(tx, MARK, Date.now());
}

export async function vacuumIfRequested(db: Database): Promise<'wiped' | 'too_large' | undefined> {
  if (db.dialect !== 'sqlite' || (await markOf(db, MARK)) === undefined) return undefined;
  const startedAt = Date.now();
  const size = await db.one<{ bytes: number }>`
    select page_count * page_size as bytes from pragma_page_count(), pragma_page_size()`;
  const fits = (size?.bytes ?? 0) <= LARGEST_TO_REWRITE;
  if (fits) await db.run`vacuum`;
  db.truncateLog();
  await db.write((tx) => tx.run`delete from marks where name = ${MARK} and marked_at < ${startedAt}`);
  return fits ? 'wiped' : 'too_large';
}
