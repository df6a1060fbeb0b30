import { CHUNK_BYTES } from './files.js';
import { firstIdAt } from './ids.js';
import { makeRoom } from './room.js';
import type { Database, Sql } from './sql.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** WhatsApp redelivers for up to seven days. */
const MIN_SEEN_MS = 8 * DAY;
/** A button stays on the customer's screen long after its message has left the store. */
const MIN_PROMPT_MS = 30 * DAY;
const BATCH = 500;
const FILE_BYTES_PER_COMMIT = 12 * CHUNK_BYTES;

/** Deletes the rows that have expired, in small transactions. Dead letters and anything unsent stay. */
export async function purge(db: Database, retention: number, now: number, signal?: AbortSignal): Promise<void> {
  const finishedBefore = now - retention;
  const batches: ((tx: Sql) => Promise<number>)[] = [
    (tx) => tx.run`
      delete from messages where seq in (
        select seq from messages
        where id < ${firstIdAt(finishedBefore)} and updated_at < ${finishedBefore}
          and status in ('sent', 'delivered', 'read', 'replaced', 'cancelled')
        limit ${BATCH} for update skip locked)`,
    (tx) => tx.run`
      delete from seen where digest in (
        select digest from seen where seen_at < ${now - Math.max(retention, MIN_SEEN_MS)}
        limit ${BATCH} for update skip locked)`,
    (tx) => tx.run`
      delete from prompts where id in (
        select id from prompts where id < ${firstIdAt(now - Math.max(retention, MIN_PROMPT_MS))} and open = 0
        limit ${BATCH} for update skip locked)`,
    (tx) => tx.run`delete from early_receipts where received_at < ${now - HOUR}`,
  ];
  for (const batch of batches) {
    while (!signal?.aborted && (await db.write(batch)) > 0);
  }
}

/** Deletes expired files in small transactions, for as long as `pause` gives true. Gives about how many bytes. */
export async function purgeFiles(db: Database, now: number, pause: () => Promise<boolean>): Promise<number> {
  let total = 0;
  while (await db.one`select 1 from files where expires_at < ${now} limit 1`) {
    await makeRoom(db, 0);
    const deleted = await db.write((tx) => deleteSomeFiles(tx, now));
    total += deleted;
    if (deleted === 0 || !(await pause())) break;
  }
  return total;
}

async function deleteSomeFiles(tx: Sql, now: number): Promise<number> {
  const files = await tx.all<{ token: string; whole: number }>`
    select token, length(bytes) as whole from files where expires_at < ${now}
    order by expires_at limit 32 for update skip locked`;
  let deleted = 0;
  for (const { token, whole } of files) {
    const limit = Math.ceil((FILE_BYTES_PER_COMMIT - deleted) / CHUNK_BYTES);
    if (limit <= 0) break;
    const chunks = await tx.run`
      delete from file_chunks where token = ${token}
        and start in (select start from file_chunks where token = ${token} order by start desc limit ${limit})`;
    deleted += chunks * CHUNK_BYTES;
    if (chunks === limit) break;
    await tx.run`delete from files where token = ${token}`;
    deleted += Math.max(1, whole);
  }
  return deleted;
}
