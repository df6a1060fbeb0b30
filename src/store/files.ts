import type { Sql, Transaction } from './sql.js';

// A file with a `size` is in `file_chunks`. One without is in `files.bytes`: it is small, or format 2 stored it.

/** Part of the format: each chunk starts at a multiple of this. */
export const CHUNK_BYTES = 64 * 1024;
const NO_BYTES = Buffer.alloc(0);

export interface StoredFile {
  /** Unguessable, and the last part of its link. */
  token: string;
  contentType: string;
  name: string | undefined;
  size: number;
}

export type NewFile = Omit<StoredFile, 'size'>;

/** Without `bytes`, the file is unfinished until `finishFile`. */
export async function insertFile(
  tx: Sql,
  conversationId: number,
  file: NewFile,
  expiresAt: number,
  bytes: Buffer = NO_BYTES,
): Promise<void> {
  await tx.run`
    insert into files (token, conversation_id, content_type, name, expires_at, bytes)
    values (${file.token}, ${conversationId}, ${file.contentType}, ${file.name}, ${expiresAt}, ${bytes})`;
}

/** Says whether the file still exists. */
export async function insertChunks(tx: Transaction, token: string, start: number, bytes: Buffer): Promise<boolean> {
  if (!(await tx.one`select 1 from files where token = ${token} and expires_at > ${Date.now()} for update`))
    return false;
  for (let offset = 0; offset < bytes.length; offset += CHUNK_BYTES) {
    await tx.apply`
      insert into file_chunks (token, start, bytes)
      values (${token}, ${start + offset}, ${bytes.subarray(offset, offset + CHUNK_BYTES)}) on conflict do nothing`;
  }
  return true;
}

export async function finishFile(tx: Sql, token: string, size: number, expiresAt: number): Promise<void> {
  await tx.run`update files set size = ${size}, expires_at = ${expiresAt} where token = ${token}`;
}

export async function extendUnfinished(tx: Sql, token: string, expiresAt: number): Promise<void> {
  await tx.run`
    update files set expires_at = ${expiresAt} where token = ${token} and size is null and expires_at > ${Date.now()}`;
}

/** PostgreSQL only. Such a node reads nothing but `files.bytes`. */
export async function anyNodeOfFormat2(sql: Sql): Promise<boolean> {
  return (await sql.one`select 1 from nodes where format = 2 and not dead limit 1`) !== undefined;
}

/** PostgreSQL only. Copies the chunks to `files.bytes`, within the server. */
export async function joinChunks(tx: Transaction, token: string): Promise<void> {
  await tx.takeTime();
  await tx.run`
    update files set bytes = (select string_agg(bytes, ''::bytea order by start) from file_chunks where token = ${token})
    where token = ${token}`;
}

/** Call once all of `files.bytes` has been copied to chunks. */
export async function markSplit(tx: Sql, token: string, size: number, keepWhole: boolean): Promise<void> {
  if (keepWhole) await tx.run`update files set size = ${size} where token = ${token}`;
  else await tx.run`update files set size = ${size}, bytes = ${NO_BYTES} where token = ${token}`;
}

export async function findFile(sql: Sql, token: string): Promise<StoredFile | undefined> {
  const row = await sql.one<{ content_type: string; name: string | null; size: number }>`
    select content_type, name, coalesce(size, length(bytes)) as size from files
    where token = ${token} and expires_at > ${Date.now()}`;
  return row && { token, contentType: row.content_type, name: row.name ?? undefined, size: row.size };
}

export async function isWhole(sql: Sql, token: string): Promise<boolean> {
  return (await sql.one`select 1 from files where token = ${token} and size is null`) !== undefined;
}

/** A part of `files.bytes`. The database may have to load all of it. */
export async function readPartOfWhole(sql: Sql, token: string, start: number, length: number): Promise<Buffer> {
  const row = await sql.one<{ bytes: Buffer | null }>`
    select substr(bytes, ${start + 1}, ${length}) as bytes from files where token = ${token}`;
  return row?.bytes ?? NO_BYTES;
}

/** Wherever the file's content is. It is empty if the file is gone. */
export async function readChunk(sql: Sql, token: string, start: number): Promise<Buffer> {
  const row = await sql.one<{ bytes: Buffer | null }>`
    select coalesce(
      (select bytes from file_chunks where token = ${token} and start = ${start}),
      (select substr(bytes, ${start + 1}, ${CHUNK_BYTES}) from files where token = ${token})) as bytes`;
  return row?.bytes ?? NO_BYTES;
}

export async function hasFile(sql: Sql, token: string): Promise<boolean> {
  return (await sql.one`select 1 from files where token = ${token} and expires_at > ${Date.now()}`) !== undefined;
}

export async function deleteFile(tx: Sql, token: string): Promise<void> {
  await tx.run`delete from files where token = ${token}`;
}

/** Leaves the deleting to `purgeFiles`, which takes a large file in small steps. */
export async function expireFile(tx: Sql, token: string): Promise<void> {
  await tx.run`update files set expires_at = 0 where token = ${token}`;
}
