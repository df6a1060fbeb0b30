import { randomUUID } from 'node:crypto';
import { concat, defer, Subject, type Observable } from 'rxjs';
import type { Entry, FeedEvent } from './protocol.js';

const MAX_ENTRIES = 2000;

/** The simulator's events. A new subscriber gets the stored ones first, then the live ones. */
export class Feed {
  readonly #entries = new Map<string, Entry>();
  readonly #live = new Subject<Entry>();
  readonly entries$: Observable<Entry> = defer(() => concat([...this.#entries.values()], this.#live));

  /** Returns the entry's id, with which it can be replaced. */
  put(phone: string | undefined, event: FeedEvent, id: string = randomUUID()): string {
    const entry = { ...event, id, phone, at: Date.now() };
    this.#entries.set(id, entry);
    if (this.#entries.size > MAX_ENTRIES) this.#dropOldest();
    this.#live.next(entry);
    return id;
  }

  close(): void {
    this.#live.complete();
  }

  #dropOldest(): void {
    // These two kinds are state and not history.
    const oldest = [...this.#entries.values()].find(({ kind }) => kind !== 'switches' && kind !== 'context');
    if (oldest) this.#entries.delete(oldest.id);
  }
}
