import { migrate } from './migrations.js';
import type { Database } from './sql.js';
import { permissionWarnings } from './sqlite/permissions.js';

export type StoreLocation = { kind: 'sqlite'; path: string } | { kind: 'postgres'; url: string };

/** Opens a store and brings it up to date. Only the driver in use is loaded. */
export async function openStore(location: StoreLocation): Promise<Database> {
  const db =
    location.kind === 'sqlite'
      ? new (await import('./sqlite/database.js')).SqliteDatabase(location.path)
      : await (await import('./postgres/database.js')).PostgresDatabase.open(location.url);
  try {
    await db.write((tx) => migrate(tx, db.dialect));
  } catch (error) {
    await db.close();
    throw error;
  }
  return db;
}

export const accessWarnings = (location: StoreLocation) =>
  location.kind === 'sqlite' ? permissionWarnings(location.path) : [];
