import { randomUUID } from 'node:crypto';
import { concat, defer, Subject, type Observable } from 'rxjs';
import type { Entry, Happening } from './protocol.js';

const KEPT_ENTRIES = 2000;

/** What has happened, for every page that is open or opens later. */
export class Feed {
  readonly #kept = new Map<string, Entry>();
  readonly #live = new Subject<Entry>();
  readonly entries$: Observable<Entry> = defer(() => concat([...this.#kept.values()], this.#live));

  /** Gives the entry's id, with which it can be replaced. */
  put(phone: string | undefined, happening: Happening, id: string = randomUUID()): string {
    const entry = { ...happening, id, phone, at: Date.now() };
    this.#kept.set(id, entry);
    if (this.#kept.size > KEPT_ENTRIES) this.#dropOldest();
    this.#live.next(entry);
    return id;
  }

  close(): void {
    this.#live.complete();
  }

  #dropOldest(): void {
    // These two kinds are state and not history.
    const oldest = [...this.#kept.values()].find(({ kind }) => kind !== 'switches' && kind !== 'context');
    if (oldest) this.#kept.delete(oldest.id);
  }
}
