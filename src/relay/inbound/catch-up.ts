import { businessesOf } from '../../store/conversations.js';
import { advanceMark, markOf } from '../../store/marks.js';
import type { Channel } from '../runtime/channels.js';
import type { Services } from '../runtime/services.js';
import { DAY, MINUTE, SECOND } from '../runtime/timing.js';
import type { Ingest } from './ingest.js';

/** Listings overlap, since a provider's list can lag and clocks differ. What is listed twice is dropped. */
const OVERLAP = 2 * MINUTE;
/** Less than the time for which the store remembers ids, or an old message would be relayed again. */
const FURTHEST_BACK = 7 * DAY;
/** A webhook says more than the list (a name, a button's id), so the newest messages are left to their webhooks. */
const WEBHOOK_GRACE = 20 * SECOND;

/** Fetches what customers wrote while their webhooks were not getting through, from a provider that hardly retries. */
export async function catchUp(
  { db, log, metrics }: Services,
  ingest: Ingest,
  channel: Channel,
  startedAt: number,
): Promise<void> {
  const { adapter, name, from } = channel.settings;
  const now = Date.now();
  // What was written before the channel first ran was never meant for the relay. Lists count in whole seconds.
  // With this gap the mark is set once, and never moves.
  await db.write((tx) =>
    advanceMark(tx, `first start ${name}`, startedAt - (startedAt % SECOND), Number.MAX_SAFE_INTEGER),
  );
  const firstStart = (await markOf(db, `first start ${name}`)) ?? now;
  const caughtUp = (await markOf(db, `caught up ${name}`)) ?? firstStart;
  const since = Math.max(firstStart, caughtUp - OVERLAP, now - FURTHEST_BACK);

  const businesses = [...new Set([...(await businessesOf(db, name)), ...(from ? [from] : [])])];
  const outcome = await adapter.missed?.({ since: new Date(since), businesses }, channel.view);
  if (!outcome) return;
  metrics.calls.inc({ side: 'provider', name, call: 'list', outcome: outcome.kind });
  if (outcome.kind !== 'listed') {
    log.warn({ channel: name, cause: outcome.cause }, 'missed messages could not be listed; will try again');
    return;
  }

  const until = Math.max(startedAt, now - WEBHOOK_GRACE);
  const results = await ingest.store(
    channel,
    outcome.messages.filter(({ sentAt = since }) => sentAt >= since && sentAt <= until),
  );
  await db.write((tx) => advanceMark(tx, `caught up ${name}`, until));
  const count = results.filter((result) => result === 'stored').length;
  if (count === 0) return;
  metrics.recovered.inc({ channel: name }, count);
  log.warn({ channel: name, count }, 'recovered messages whose webhooks never came');
}
