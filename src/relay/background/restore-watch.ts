import {
  anyHeldAfterRestore,
  detectRestore,
  holdQueued,
  lastRestore,
  lastRunOf,
  recordRun,
  saveRestore,
} from '../../store/restore.js';
import { messageOf, StoreError } from '../../store/sql.js';
import { logRestore } from '../conversation/repeats.js';
import type { Services } from '../runtime/services.js';

const PROBLEM = { kind: 'store_restored', side: 'store', name: 'store' } as const;
const CAUSE = 'The store was restored from a backup, or moved, and some messages may be repeats.';
const ADVICE =
  'They are dead letters with the reason "restored". Retry those that never arrived, and discard the rest. ' +
  'Then apply again the opt-outs and erasures that came after the backup.';

/** Notices at the start that the store is a restored copy, and reports it while messages are held because of that. */
export class RestoreWatch {
  #started = false;
  #deliveredBeforeStart = 0;
  #hasWarned = false;

  constructor(private readonly services: Services) {}

  /** Call before any conversation is taken on. */
  async start(): Promise<void> {
    const { db, settings, startedAt } = this.services;
    const lastRun = await lastRunOf(settings.store);
    const found = await db.write(async (tx) => {
      const restore = await detectRestore(tx, lastRun, startedAt);
      if (!restore) return undefined;
      await tx.takeTime();
      await saveRestore(tx, restore);
      return { ...restore, held: restore.ranOn ? await holdQueued(tx, restore.until) : 0 };
    });
    if (found) logRestore(this.services, found);
    if (typeof lastRun === 'object') this.#deliveredBeforeStart = lastRun.deliveredAt;
    this.#started = true;
    await this.#recordRun(false);
  }

  async check(): Promise<void> {
    const { db, problems } = this.services;
    await this.#recordRun(false);
    if (!(await lastRestore(db))) return;
    if (await anyHeldAfterRestore(db)) problems.raise({ ...PROBLEM, cause: CAUSE, advice: ADVICE });
    else problems.clear(PROBLEM);
  }

  async stop(): Promise<void> {
    if (this.#started) await this.#recordRun(true);
  }

  async #recordRun(stopped: boolean): Promise<void> {
    const { db, settings, bots, channels, log } = this.services;
    if (settings.store.kind !== 'sqlite') return;
    const times = [...bots.values(), ...channels.values()].map(({ health }) => health.deliveredAt);
    const deliveredAt = Math.max(this.#deliveredBeforeStart, ...times);
    const { path } = settings.store;
    await recordRun(db, path, deliveredAt, stopped).catch((error: unknown) => {
      // A failing store is reported where it holds up messages.
      if (error instanceof StoreError || this.#hasWarned) return;
      this.#hasWarned = true;
      log.warn(
        { cause: messageOf(error) },
        "the store's .last-run file cannot be written, so a restart may pass for a restore; delete it, or fix its owner",
      );
    });
  }
}
