import type { Progress, Prompt } from '../content/dialog/prompt.js';
import { firstIdAt } from './ids.js';
import type { Sql } from './sql.js';

/** A menu or form. It is kept after it closes, since its buttons stay on the customer's screen. */
export interface StoredPrompt {
  readonly id: string;
  /** The activity that it came from. */
  readonly origin: string | undefined;
  /** Who asked, so that a message from another author can close it. */
  readonly author: string | undefined;
  readonly prompt: Prompt;
  progress: Progress | undefined;
  /** It takes typed answers. */
  open: boolean;
  /** The `seq` of the conversation's last message when its send began. Only later messages answer it. */
  askedAfter: number | undefined;
  askedAt: number | undefined;
}

interface PromptRow {
  id: string;
  origin: string | null;
  author: string | null;
  body: string;
  progress: string | null;
  open: number;
  asked_after: number | null;
  asked_at: number | null;
}

function toPrompt(row: PromptRow): StoredPrompt {
  return {
    id: row.id,
    origin: row.origin ?? undefined,
    author: row.author ?? undefined,
    prompt: JSON.parse(row.body) as Prompt,
    progress: row.progress === null ? undefined : (JSON.parse(row.progress) as Progress),
    open: row.open === 1,
    askedAfter: row.asked_after ?? undefined,
    askedAt: row.asked_at ?? undefined,
  };
}

export async function insertPrompt(
  tx: Sql,
  conversationId: number,
  { id, origin, author, prompt, progress }: Pick<StoredPrompt, 'id' | 'origin' | 'author' | 'prompt' | 'progress'>,
): Promise<void> {
  await tx.run`
    insert into prompts (id, conversation_id, origin, author, body, progress, open)
    values (${id}, ${conversationId}, ${origin}, ${author}, ${JSON.stringify(prompt)}, ${JSON.stringify(progress)}, 1)`;
}

export async function savePrompt(tx: Sql, { id, progress, open, askedAfter, askedAt }: StoredPrompt): Promise<void> {
  await tx.run`
    update prompts
    set progress = ${JSON.stringify(progress)}, open = ${Number(open)}, asked_after = ${askedAfter}, asked_at = ${askedAt}
    where id = ${id}`;
}

export async function findPrompt(sql: Sql, conversationId: number, id: string): Promise<StoredPrompt | undefined> {
  const row = await sql.one<PromptRow>`select * from prompts where id = ${id} and conversation_id = ${conversationId}`;
  return row && toPrompt(row);
}

/** The last prompt that the customer had been sent when the message with this `seq` came. */
export async function promptBefore(sql: Sql, conversationId: number, seq: number): Promise<StoredPrompt | undefined> {
  const row = await sql.one<PromptRow>`
    select * from prompts where conversation_id = ${conversationId} and asked_after < ${seq}
    order by asked_after desc, asked_at desc limit 1`;
  return row && toPrompt(row);
}

export async function openPrompts(sql: Sql, conversationId: number): Promise<StoredPrompt[]> {
  const rows = await sql.all<PromptRow>`select * from prompts where conversation_id = ${conversationId} and open = 1`;
  return rows.map(toPrompt);
}

/** Open prompts that were made before a time, in the order of their ids. */
export async function openPromptsBefore(sql: Sql, time: number, afterId: string, limit: number) {
  const rows = await sql.all<PromptRow & { conversation_id: number }>`
    select * from prompts where open = 1 and id > ${afterId} and id < ${firstIdAt(time)} order by id limit ${limit}`;
  return rows.map((row) => ({ conversationId: row.conversation_id, prompt: toPrompt(row) }));
}
