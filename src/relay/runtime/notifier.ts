import type { TemplateScope } from '../../config/context.js';
import type { NotifyEvent, NotifySettings } from '../../config/settings.js';
import { renderValue } from '../../config/template.js';
import { digestOf } from '../../store/ids.js';
import { insertJob } from '../../store/jobs.js';
import type { Sql } from '../../store/sql.js';
import { MINUTE } from './timing.js';

/** An outage makes dead letters by the thousand. Past this many of one kind in a minute, they are only counted. */
const FAILURES_PER_MINUTE = 10;

/** Turns events into stored `notify` calls, in the transaction that makes them true. */
export class Notifier {
  readonly #targets: Map<string, NotifySettings>;
  readonly #floods = new Map<string, { since: number; told: Map<string, number>; suppressed: number }>();

  constructor(targets: NotifySettings[]) {
    // Entries may share a URL. A key must outlast a change of secret, events or body, since stored calls name it.
    const keyOf = (target: NotifySettings) =>
      digestOf(target.url, String(targets.filter(({ url }) => url === target.url).indexOf(target)));
    this.#targets = new Map(targets.map((target) => [keyOf(target), target]));
  }

  wants(event: NotifyEvent): boolean {
    return [...this.#targets.values()].some((target) => target.events.includes(event));
  }

  target(key: string): NotifySettings | undefined {
    return this.#targets.get(key);
  }

  async store(
    tx: Sql,
    type: NotifyEvent,
    data: object,
    about?: { conversationId: number; scope: TemplateScope },
  ): Promise<void> {
    const event = { type, timestamp: new Date().toISOString(), data };
    for (const [target, { events, body }] of this.#targets) {
      if (!events.includes(type)) continue;
      const payload = JSON.stringify(body === undefined ? event : renderValue(body, { ...about?.scope, ...event }));
      await insertJob(tx, { kind: 'notify', target, event: type, payload }, about?.conversationId);
    }
  }

  /**
   * Whether a failure of this kind may be told now and, if so, how many before it were not. A transaction that runs
   * again gets the same answer.
   */
  admitFailure(kind: string, messageId: string): { suppressed: number } | undefined {
    const flood = this.#floodOf(kind);
    if (!flood.told.has(messageId) && flood.told.size < FAILURES_PER_MINUTE) {
      flood.told.set(messageId, flood.suppressed);
      flood.suppressed = 0;
    }
    const suppressed = flood.told.get(messageId);
    return suppressed === undefined ? undefined : { suppressed };
  }

  countSuppressed(kind: string): void {
    this.#floodOf(kind).suppressed++;
  }

  #floodOf(kind: string) {
    let flood = this.#floods.get(kind);
    if (!flood || Date.now() - flood.since > MINUTE) {
      flood = { since: Date.now(), told: new Map(), suppressed: flood?.suppressed ?? 0 };
      this.#floods.set(kind, flood);
    }
    return flood;
  }
}
