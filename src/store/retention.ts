import { firstIdAt } from './ids.js';
import type { Database, Sql } from './sql.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
/** WhatsApp redelivers for up to seven days. */
const MIN_SEEN_MS = 8 * DAY;
/** A button stays on the customer's screen long after its message has left the store. */
const MIN_PROMPT_MS = 30 * DAY;
const BATCH = 500;

/** Deletes what has expired, in small transactions. Dead letters and anything unsent stay. */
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
    (tx) => tx.run`
      delete from files where token in (select token from files where expires_at < ${now} limit 4 for update skip locked)`,
    (tx) => tx.run`delete from early_receipts where received_at < ${now - HOUR}`,
  ];
  for (const batch of batches) {
    while (!signal?.aborted && (await db.write(batch)) > 0);
  }
}
