import type { Sql } from './sql.js';

/** The nodes that hold a lease, and how many conversations each last said it had. PostgreSQL only. */
export function liveNodes(sql: Sql): Promise<{ id: string; load: number }[]> {
  return sql.all`select id, load from nodes where not dead and expires_at > now() order by id`;
}
