import { existsSync } from 'node:fs';
import { messageOf, StoreError } from '../sql.js';

/** For commands that must not make an empty store out of a mistyped path. */
export function requireStore(path: string): void {
  if (!existsSync(path)) throw new StoreError(`There is no store at ${path}. Check the "store" setting.`);
}

export function cannotOpen(path: string, error: unknown): StoreError {
  return new StoreError(
    `The store ${path} cannot be opened: ${messageOf(error)}. Check the "store" setting and the folder's permissions.`,
  );
}
