import { closeSync, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname } from 'node:path';

// The store holds customers' messages, so what the relay creates is for its owner alone. What exists is left as it is,
// since a backup job may read it through its group.

export function createPrivateFolder(path: string): void {
  mkdirSync(path, { recursive: true, mode: 0o700 });
}

/** SQLite gives a database's WAL files the mode of the database. */
export function createPrivateFile(path: string): void {
  createPrivateFolder(dirname(path));
  // Closing a file gives up this process's locks on it, so one that exists is not opened.
  if (!existsSync(path)) closeSync(openSync(path, 'a', 0o600));
}

export function permissionWarnings(path: string): string[] {
  if (process.platform === 'win32' || !existsSync(path)) return [];
  const mode = statSync(path).mode & 0o777;
  if ((mode & 0o066) === 0) return [];
  return [
    `The store ${path} has mode ${mode.toString(8)}, so other users can read customers' messages. Run: chmod 600 ${path}*`,
  ];
}
