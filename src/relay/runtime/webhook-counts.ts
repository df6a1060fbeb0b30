import type { WebhookTotals } from '../../store/health.js';

const NONE: WebhookTotals = { accepted: 0, refused: 0 };

/** Counts each channel's webhooks in memory. `HealthMonitor` adds them to the store, so a flood costs no writes. */
export class WebhookCounts {
  #unsaved = new Map<string, WebhookTotals>();

  get unsaved(): ReadonlyMap<string, WebhookTotals> {
    return this.#unsaved;
  }

  accepted(channel: string): void {
    const totals = this.#totalsOf(channel);
    totals.accepted++;
    totals.lastAcceptedAt = Date.now();
    totals.streak = undefined;
  }

  refused(channel: string, outcome: string): void {
    const totals = this.#totalsOf(channel);
    totals.refused++;
    totals.lastRefusedAt = Date.now();
    // A failing store is a problem of its own, and says nothing about the channel's settings.
    if (outcome !== 'store_down') totals.streak = { count: (totals.streak?.count ?? 0) + 1, outcome };
  }

  /** Gives the counts so far, and starts again. */
  take(): Map<string, WebhookTotals> {
    const taken = this.#unsaved;
    this.#unsaved = new Map();
    return taken;
  }

  #totalsOf(channel: string): WebhookTotals {
    let totals = this.#unsaved.get(channel);
    if (!totals) this.#unsaved.set(channel, (totals = { ...NONE }));
    return totals;
  }
}

/** Nodes save in any order, so refusals in `added` may have come before the last accepted webhook of `before`. */
export function addTotals(before = NONE, added = NONE): WebhookTotals {
  const acceptedAt = before.lastAcceptedAt ?? 0;
  const isOutdated = (added.lastRefusedAt ?? 0) < acceptedAt && acceptedAt <= Date.now();
  const earlier = added.accepted > 0 ? undefined : before.streak;
  const later = isOutdated ? undefined : added.streak;
  return {
    accepted: before.accepted + added.accepted,
    refused: before.refused + added.refused,
    lastAcceptedAt: added.lastAcceptedAt ?? before.lastAcceptedAt,
    lastRefusedAt: added.lastRefusedAt ?? before.lastRefusedAt,
    streak: later ? { ...later, count: later.count + (earlier?.count ?? 0) } : earlier,
  };
}
