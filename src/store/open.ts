import { migrate } from './migrations.js';
import type { Database } from './sql.js';

export type StoreLocation = { kind: 'sqlite'; path: string } | { kind: 'postgres'; url: string };

/** Opens a store and brings it up to date. Only the driver in use is loaded. */
export async function openStore(location: StoreLocation): Promise<Database> {
  const db =
    location.kind === 'sqlite'
      ? new (await import('./sqlite.js')).SqliteDatabase(location.path)
      : new (await import('./postgres.js')).PostgresDatabase(location.url);
  try {
    await migrate(db);
  } catch (error) {
    await db.close();
    throw error;
  }
  return db;
}
