import { readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename } from 'node:path';
import { lookup } from 'mime-types';
import type { Upload } from '../../directline/multipart.js';

const MAX_UPLOAD_BYTES = 4 * 1024 * 1024;

/** Reads the file that was named after `/file`, or returns the reason why it cannot be sent. */
export async function readUpload(typed: string): Promise<Upload | string> {
  // A terminal puts quotes around a file that is dropped on it.
  const path = typed.replace(/^(['"])(.*)\1$/, '$2').replace(/^~(?=\/)/, homedir);
  if (!path) return 'Name the file: /file PATH';
  const stats = await stat(path).catch(() => undefined);
  if (!stats?.isFile()) return `There is no file at ${path}.`;
  if (stats.size === 0) return `${path} is empty.`;
  if (stats.size > MAX_UPLOAD_BYTES) return `${path} is over the 4 MB that Direct Line accepts as an upload.`;
  return readFile(path).then(
    (bytes) => ({ bytes, name: basename(path), contentType: lookup(path) || 'application/octet-stream' }),
    () => `${path} cannot be read. Check its permissions.`,
  );
}
