import type { Thread } from './conversation-state.js';
import { newId } from './ids.js';
import type { Sql } from './sql.js';

/** A call that must be made, and is in no conversation's queue. */
export type JobBody =
  /** `target` is the digest of the entry's URL, which can itself be a secret. */
  | { kind: 'notify'; target: string; event: string; payload: string }
  | {
      kind: 'delete-user-data';
      bot: string;
      userId: string;
      channelType: string;
      thread?: Pick<Thread, 'id' | 'token'>;
    };

export interface Job {
  id: string;
  body: JobBody;
  attempts: number;
  createdAt: number;
}

export const botTarget = (bot: string) => `bot ${bot}`;

export async function insertJob(tx: Sql, body: JobBody, conversationId?: number): Promise<void> {
  const now = Date.now();
  const target = body.kind === 'notify' ? body.target : botTarget(body.bot);
  await tx.run`
    insert into jobs (id, conversation_id, target, body, attempts, due_at, created_at)
    values (${newId()}, ${conversationId}, ${target}, ${JSON.stringify(body)}, 0, ${now}, ${now})`;
}

/** The targets that have a job due. It costs one look-up for each target, however many jobs wait. */
export async function targetsDue(sql: Sql): Promise<{ target: string; dueAt: number }[]> {
  const firstAfter = (target: string) => sql.one<{ target: string; due_at: number }>`
    select target, due_at from jobs where target > ${target} order by target, due_at limit 1`;
  const due = [];
  for (let first = await firstAfter(''); first; first = await firstAfter(first.target)) {
    if (first.due_at <= Date.now()) due.push({ target: first.target, dueAt: first.due_at });
  }
  return due;
}

/** Claims due jobs by postponing them, so that they become due again if this node dies. */
export async function claimJobs(tx: Sql, target: string, limit: number, forMs: number): Promise<Job[]> {
  const now = Date.now();
  const rows = await tx.all<{ id: string; body: string; attempts: number; created_at: number }>`
    update jobs set due_at = ${now + forMs}, attempts = attempts + 1
    where id in (
      select id from jobs where target = ${target} and due_at <= ${now} order by due_at limit ${limit} for update skip locked)
    returning id, body, attempts, created_at`;
  return rows
    .map(({ id, body, attempts, created_at }) => ({
      id,
      body: JSON.parse(body) as JobBody,
      attempts,
      createdAt: created_at,
    }))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

export async function retryJob(tx: Sql, id: string, dueAt: number): Promise<void> {
  await tx.run`update jobs set due_at = ${dueAt} where id = ${id}`;
}

/** Makes the jobs that wait due sooner. */
export async function advanceJobs(tx: Sql, byMs: number): Promise<void> {
  await tx.run`
    update jobs set due_at = due_at - ${byMs}
    where id in (select id from jobs where due_at > ${Date.now()} for update skip locked)`;
}

export async function deleteJob(tx: Sql, id: string): Promise<void> {
  await tx.run`delete from jobs where id = ${id}`;
}
