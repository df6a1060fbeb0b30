import type { Sql, Transaction } from './sql.js';

// What the nodes know of the relay's health is one small JSON document, which each of them reads once a second.
// Times in it are for display: nodes measure how long something has lasted on their own clocks.

/** One node's part in a problem. Of many conversations, `conversations` names the first few. */
export interface Holding {
  count: number;
  conversations?: string[];
  /** The node is being refused now, so another's good calls do not end it: nodes can have different secrets. */
  active?: boolean;
}

export interface SharedProblem {
  kind: string;
  side: 'provider' | 'directline' | 'store';
  name: string;
  subject?: string | undefined;
  cause: string;
  advice: string;
  since: number;
  /** Later than `since` if it was cleared and came back before `problem.resolved` was sent. */
  reopenedAt: number;
  /** By node. Empty once it is over. */
  holders: Record<string, Holding>;
  /** A node saw it end, so the others drop it too. Not so when its nodes have merely stopped reporting. */
  cleared: boolean;
  /** `problem.resolved` has been stored. */
  resolved: boolean;
  /** How often it has been raised again after `problem.resolved`. */
  recurrences: number;
}

/** How the latest call to a bot or a provider went. */
export interface CallState {
  state: 'idle' | 'ok' | 'failing' | 'refused';
  cause?: string | undefined;
  since: number;
}

export interface WebhookTotals {
  accepted: number;
  refused: number;
  lastAcceptedAt?: number | undefined;
  lastRefusedAt?: number | undefined;
  /** The refusals that point to a wrong setting, since the last accepted webhook. */
  streak?: { count: number; outcome: string } | undefined;
}

export interface SharedHealth {
  problems: Record<string, SharedProblem>;
  /** By side and name. */
  calls: Record<string, CallState & { node: string }>;
  webhooks: { channel: string; totals: WebhookTotals }[];
  /** A node that reports anything wrong keeps raising its number here, to show that it is alive. */
  heartbeats: Record<string, number>;
}

export const emptyHealth = (): SharedHealth => ({ problems: {}, calls: {}, webhooks: [], heartbeats: {} });

export async function readHealth(sql: Sql): Promise<SharedHealth> {
  const row = await sql.one<{ body: string }>`select body from health where id = 1`;
  return row ? (JSON.parse(row.body) as SharedHealth) : emptyHealth();
}

export async function lockHealth(tx: Transaction): Promise<SharedHealth> {
  await tx.lock('health');
  return readHealth(tx);
}

export async function saveHealth(tx: Sql, health: SharedHealth): Promise<void> {
  await tx.run`
    insert into health (id, body) values (1, ${JSON.stringify(health)})
    on conflict (id) do update set body = excluded.body`;
}
