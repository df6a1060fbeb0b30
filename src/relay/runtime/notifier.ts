import type { TemplateScope } from '../../config/context.js';
import type { NotifyEvent, NotifySettings } from '../../config/settings.js';
import { renderValue } from '../../config/template.js';
import { digestOf } from '../../store/ids.js';
import { insertJob, type JobBody } from '../../store/jobs.js';
import type { Sql } from '../../store/sql.js';
import { MINUTE } from './timing.js';

/** An outage makes dead letters by the thousand. Past this many of one kind in a minute, they are only counted. */
const FAILURES_PER_MINUTE = 10;

export type NotifyCall = Extract<JobBody, { kind: 'notify' }>;

/** Turns events into stored `notify` calls, in the transaction that causes the event. */
export class Notifier {
  readonly #targets: Map<string, NotifySettings>;
  readonly #rateWindows = new Map<string, { since: number; admitted: Map<string, number>; suppressed: number }>();

  constructor(targets: NotifySettings[]) {
    // Entries may share a URL. A key must survive a change of secret, events or body, since stored calls name it.
    const keyOf = (target: NotifySettings) =>
      digestOf(target.url, String(targets.filter(({ url }) => url === target.url).indexOf(target)));
    this.#targets = new Map(targets.map((target) => [keyOf(target), target]));
  }

  hasSubscribers(event: NotifyEvent): boolean {
    return [...this.#targets.values()].some((target) => target.events.includes(event));
  }

  target(key: string): NotifySettings | undefined {
    return this.#targets.get(key);
  }

  async store(
    tx: Sql,
    type: NotifyEvent,
    fields: object,
    about?: { conversationId: number; scope: TemplateScope },
  ): Promise<void> {
    for (const call of this.callsFor(type, fields, about?.scope)) await insertJob(tx, call, about?.conversationId);
  }

  /** One for each entry that subscribes to the event. */
  callsFor(type: NotifyEvent, fields: object, about?: TemplateScope): NotifyCall[] {
    const { value, ...data }: { value?: unknown } = fields;
    const event = { type, timestamp: new Date().toISOString(), data };
    // A hand-over's value can quote the customer. Only a template that names it gets it, which `{{data}}` does not.
    Object.defineProperty(data, 'value', { value, enumerable: false });
    const scope = { ...about, ...event, handoff: { value } };
    return [...this.#targets].flatMap(([target, { events, body }]) => {
      if (!events.includes(type)) return [];
      const payload = JSON.stringify(body === undefined ? event : renderValue(body, scope));
      return { kind: 'notify', target, event: type, payload };
    });
  }

  /**
   * Rate-limits `message.failed`. Gives undefined if this failure is over the limit, and otherwise how many were
   * suppressed before it. A transaction that runs again gets the same result.
   */
  admitFailure(kind: string, messageId: string): { suppressed: number } | undefined {
    const window = this.#rateWindowOf(kind);
    if (!window.admitted.has(messageId) && window.admitted.size < FAILURES_PER_MINUTE) {
      window.admitted.set(messageId, window.suppressed);
      window.suppressed = 0;
    }
    const suppressed = window.admitted.get(messageId);
    return suppressed === undefined ? undefined : { suppressed };
  }

  countSuppressed(kind: string): void {
    this.#rateWindowOf(kind).suppressed++;
  }

  #rateWindowOf(kind: string) {
    let window = this.#rateWindows.get(kind);
    if (!window || performance.now() - window.since > MINUTE) {
      window = { since: performance.now(), admitted: new Map(), suppressed: window?.suppressed ?? 0 };
      this.#rateWindows.set(kind, window);
    }
    return window;
  }
}
