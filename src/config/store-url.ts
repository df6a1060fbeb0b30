import { resolve } from 'node:path';
import { SettingsError } from './errors.js';
import type { StoreSettings } from './settings.js';

/** Reads the value of `store`. A relative SQLite path starts at `folder`. */
export function parseStore(text: string, folder: string): StoreSettings {
  if (/^postgres(ql)?:\/\//i.test(text)) return { kind: 'postgres', url: text };
  const path = /^sqlite:(?:\/\/)?(.+)$/i.exec(text)?.[1]?.trim();
  if (path === ':memory:') throwStoreError('cannot be in memory, where a restart would lose messages. Name a file.');
  if (!path) throwStoreError('must be sqlite:<path>, such as sqlite:data/relay.db, or a postgres:// URL.');
  return { kind: 'sqlite', path: resolve(folder, path) };
}

function throwStoreError(message: string): never {
  throw new SettingsError([{ key: 'store', message }]);
}
