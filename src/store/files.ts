import type { Sql } from './sql.js';

export interface StoredFile {
  /** Unguessable, and the last part of its link. */
  token: string;
  contentType: string;
  name: string | undefined;
  bytes: Buffer;
}

export async function insertFile(tx: Sql, conversationId: number, file: StoredFile, expiresAt: number): Promise<void> {
  await tx.run`
    insert into files (token, conversation_id, content_type, name, expires_at, bytes)
    values (${file.token}, ${conversationId}, ${file.contentType}, ${file.name}, ${expiresAt}, ${file.bytes})`;
}

export async function findFile(sql: Sql, token: string): Promise<StoredFile | undefined> {
  const row = await sql.one<{ content_type: string; name: string | null; bytes: Buffer }>`
    select content_type, name, bytes from files where token = ${token} and expires_at > ${Date.now()}`;
  return row && { token, contentType: row.content_type, name: row.name ?? undefined, bytes: row.bytes };
}

export async function hasFile(sql: Sql, token: string): Promise<boolean> {
  return (await sql.one`select 1 from files where token = ${token} and expires_at > ${Date.now()}`) !== undefined;
}

export async function deleteFile(tx: Sql, token: string): Promise<void> {
  await tx.run`delete from files where token = ${token}`;
}
