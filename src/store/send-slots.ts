import type { Sql } from './sql.js';

// PostgreSQL only. A row says when a send rate that all nodes share next has room, on the database's clock.

/**
 * Takes `spanMs` of a rate if it is free now, or with `ahead` as soon as it is. Gives the wait until then.
 * A node holds one span at a time, so a row that is further ahead than that explains was written before the clock
 * was set back, and counts as free.
 */
export async function requestSendSlot(
  sql: Sql,
  name: string,
  { spanMs, ahead, catchUpMs }: { spanMs: number; ahead: boolean; catchUpMs: number },
): Promise<{ granted: boolean; waitMs: number }> {
  const row = await sql.one<{ starts: number | null; free: number | null }>`
    with clock as (
      select extract(epoch from clock_timestamp())::float8 * 1000 as now, ${spanMs}::float8 as span,
        1000 + (select count(*) + 1 from nodes where not dead) * greatest(${spanMs}::float8, 200) as horizon
    ), taken as (
      insert into send_slots as slot (name, next_at) select ${name}, now + span from clock
      on conflict (name) do update set next_at = (
        select span + case when slot.next_at between now - ${catchUpMs} and now + horizon then slot.next_at else now end
        from clock)
      where ${Number(ahead)} = 1 or (select slot.next_at <= now or slot.next_at > now + horizon from clock)
      returning next_at
    )
    select (select next_at from taken) - span - now as starts,
      (select next_at from send_slots where name = ${name}) - now as free
    from clock`;
  const { starts = null, free = null } = row ?? {};
  if (starts !== null) return { granted: true, waitMs: starts };
  // Another node has taken it since this statement's snapshot.
  return { granted: false, waitMs: free !== null && free > 0 ? free : spanMs };
}
