import { constants, readFile, writeFile } from 'node:fs/promises';
import { z } from 'zod';

// A small file beside the store says how far the relay got. A restore leaves it alone, so it is then ahead of the store.

const lastRun = z.object({
  /** The same time as was last committed to the store. */
  markedAt: z.number(),
  /** The last time that a message may have reached a bot or a provider. */
  deliveredAt: z.number(),
  /** The relay did not run after this. Equal to `markedAt` after a clean stop. */
  until: z.number(),
});

export type LastRun = z.infer<typeof lastRun>;

const pathOf = (store: string) => `${store}.last-run`;

export async function readLastRun(store: string): Promise<LastRun | undefined> {
  try {
    return lastRun.parse(JSON.parse(await readFile(pathOf(store), 'utf8')));
  } catch {
    return undefined;
  }
}

/** Of a fixed length and written in place, so that neither a crash nor a full disk leaves it empty. */
export async function writeLastRun(store: string, run: LastRun): Promise<void> {
  const text = JSON.stringify(run).padEnd(128);
  await writeFile(pathOf(store), text, { flag: constants.O_WRONLY | constants.O_CREAT, mode: 0o600 });
}
