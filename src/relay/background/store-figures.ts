import { liveNodes } from '../../store/leases.js';
import { deadLetterCounts, queueStats } from '../../store/messages.js';
import type { Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';

/** Well within the 10 s that Prometheus waits for a scrape. */
const LONGEST_WAIT = 3 * SECOND;

export type StoreFigures = Awaited<ReturnType<typeof read>>;

/** Gives nothing if the store fails or is too slow, which is when the rest of `/status` and `/metrics` matters most. */
export function readStoreFigures(services: Services): Promise<StoreFigures | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LONGEST_WAIT, undefined);
    void read(services)
      .then(resolve, (error: unknown) => {
        services.reportError(error);
        resolve(undefined);
      })
      .finally(() => clearTimeout(timer));
  });
}

async function read({ db }: Services) {
  const [queues, deadLetters, nodes] = await Promise.all([
    queueStats(db),
    deadLetterCounts(db),
    db.dialect === 'postgres' ? liveNodes(db) : [],
  ]);
  return { queues, deadLetters, nodes };
}
