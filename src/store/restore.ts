import { advanceMark, markOf } from './marks.js';
import type { StoreLocation } from './open.js';
import type { Database, Sql, Transaction } from './sql.js';
import { readLastRun, writeLastRun } from './sqlite/last-run.js';

// Tells whether a store is a restored copy, and keeps what was found.

/** Set in the copy by `store backup`. */
export const BACKED_UP = 'backed up';
const RUNNING = 'running';
const STOPPED = 'stopped';
const RESTORED = 'restored';
const RAN_ON = 'ran on';

/** A copy of a running relay's store that is started later than this is a backup, and not a move. */
const MOVE_TAKES_MS = 5 * 60_000;
/** Well over the time between two calls of `recordRun`. */
const UNRECORDED_RUN_MS = 60_000;

export interface Restore {
  /** What happened up to this time may have been handled already, though the store does not know it. */
  until: number;
  /** The relay went on delivering after the copy was made, so what the copy has queued has probably gone out. */
  ranOn: boolean;
}

/** Call at the start, in a transaction. It finds each restore once. */
export async function detectRestore(tx: Transaction, lastRun: LastRunOf, now: number): Promise<Restore | undefined> {
  const backedUpAt = await markOf(tx, BACKED_UP);
  await tx.run`delete from marks where name = ${BACKED_UP}`;
  return lastRun === 'postgres' ? onPostgres(tx, backedUpAt, now) : onSqlite(tx, lastRun, backedUpAt, now);
}

type LastRunOf = Awaited<ReturnType<typeof lastRunOf>>;

export const lastRunOf = async (store: StoreLocation) =>
  store.kind === 'sqlite' ? readLastRun(store.path) : ('postgres' as const);

async function onSqlite(
  tx: Sql,
  lastRun: Exclude<LastRunOf, 'postgres'>,
  backedUpAt: number | undefined,
  now: number,
): Promise<Restore | undefined> {
  const markedAt = (await markOf(tx, RUNNING)) ?? 0;
  const copiedAt = Math.max(markedAt, backedUpAt ?? 0);
  if (!lastRun) {
    if (copiedAt === 0) return undefined;
    const wasRunning = markedAt !== (await markOf(tx, STOPPED));
    return { until: now, ranOn: wasRunning && now - copiedAt > MOVE_TAKES_MS };
  }
  if (backedUpAt === undefined && lastRun.markedAt <= markedAt) return undefined;
  // The store was deleted, to start afresh.
  if (copiedAt === 0 && !(await tx.one`select 1 from conversations limit 1`)) return undefined;
  return { until: Math.min(lastRun.until, now), ranOn: lastRun.deliveredAt > copiedAt };
}

/** A row records the transaction that wrote it. That survives a vacuum, an upgrade and a failover, but not a dump. */
async function onPostgres(tx: Transaction, backedUpAt: number | undefined, now: number): Promise<Restore | undefined> {
  await tx.lock('restore');
  const row = await tx.one<{ rewritten: boolean }>`
    select xmin::text::bigint <> marked_at as rewritten from marks where name = 'written by'`;
  if (row?.rewritten !== false) {
    await tx.run`
      insert into marks (name, marked_at) values ('written by', txid_current() % 4294967296)
      on conflict (name) do update set marked_at = excluded.marked_at`;
  }
  if (!row?.rewritten && backedUpAt === undefined) return undefined;
  const stale = await tx.one`
    select 1 from nodes where not dead having max(expires_at) < now() - ${MOVE_TAKES_MS} * interval '1 ms'`;
  return { until: now, ranOn: stale !== undefined };
}

/** Call every few seconds on SQLite, and at a stop. The store comes first, so that it is never behind the file. */
export async function recordRun(db: Database, path: string, deliveredAt: number, stopped: boolean): Promise<void> {
  const markedAt = Math.max(Date.now(), deliveredAt, (await markOf(db, RUNNING)) ?? 0) + 1;
  await db.write(async (tx) => {
    await advanceMark(tx, RUNNING, markedAt);
    if (stopped) await advanceMark(tx, STOPPED, markedAt);
  });
  await writeLastRun(path, { markedAt, deliveredAt, until: stopped ? markedAt : markedAt + UNRECORDED_RUN_MS });
}

export async function saveRestore(tx: Sql, { until, ranOn }: Restore): Promise<void> {
  await advanceMark(tx, RESTORED, until);
  if (ranOn) await advanceMark(tx, RAN_ON, until);
}

export async function lastRestore(sql: Sql): Promise<Restore | undefined> {
  const until = await markOf(sql, RESTORED);
  return until === undefined ? undefined : { until, ranOn: (await markOf(sql, RAN_ON)) === until };
}

export const RESTORED_CAUSE =
  'The store was restored from a backup, and this message may have been delivered since that was made.';

/** Makes dead letters of what was due by then, in one conversation or all. The relay's own messages have no origin. */
export function holdQueued(tx: Sql, until: number, conversationId?: number): Promise<number> {
  const [first, last] = [conversationId ?? 0, conversationId ?? Number.MAX_SAFE_INTEGER];
  // An open post is settled by its echo. An open send may be this node's own, unless the relay is only starting.
  const openSends = conversationId === undefined ? 'out' : '';
  return tx.run`
    update messages
    set status = 'failed', reason = 'restored', cause = ${RESTORED_CAUSE}, attempts = attempts + 1,
        updated_at = ${Date.now()}
    where conversation_id between ${first} and ${last} and origin is not null and updated_at <= ${until}
      and (status = 'queued' or (status = 'scheduled' and due_at <= ${until})
        or (status = 'sending' and direction = ${openSends}))`;
}

export async function anyHeldAfterRestore(sql: Sql): Promise<boolean> {
  return (await sql.one`select 1 from messages where status = 'failed' and reason = 'restored' limit 1`) !== undefined;
}
