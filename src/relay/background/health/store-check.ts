import { newId } from '../../../store/ids.js';
import { probeWrite } from '../../../store/marks.js';
import { StoreError } from '../../../store/sql.js';
import type { NotifyCall } from '../../runtime/notifier.js';
import { keyOf, type ProblemKey } from '../../runtime/problems.js';
import type { Services } from '../../runtime/services.js';
import { backOff, HOUR } from '../../runtime/timing.js';
import { callNotifyUrl } from '../notify-call.js';

/** Probes that must fail in a row, and then succeed in a row, so that a short break raises nothing. */
const FAILED_PROBES = 2;
const GOOD_PROBES = 2;
/** A store that comes and goes must not fill the memory with calls to a URL that is down. */
const MAX_UNSENT = 100;

const ADVICE = {
  sqlite: "Free space on the store's disk, and check that the relay may write to its folder.",
  postgres: 'Check that PostgreSQL is running, has free space, and can be reached from this node.',
};
const CONSEQUENCE = 'Until then webhooks are answered 503, and some providers do not send them again.';

/**
 * Raises `store_failing` by probing after an error of the store. Nothing can be stored or shared then, so the problem
 * is this node's alone, and its notifications are sent from memory.
 */
export class StoreCheck {
  readonly #key: ProblemKey;
  #isSuspect = false;
  #failed = 0;
  #good = 0;
  #unsent: { id: string; call: NotifyCall; attempts: number; dueAt: number }[] = [];

  constructor(private readonly services: Services) {
    this.#key = { kind: 'store_failing', side: 'store', name: services.db.dialect };
    services.storeFailed.subscribe(() => (this.#isSuspect = true));
  }

  async probe(): Promise<void> {
    const { db, problems } = this.services;
    const wasRaised = problems.raised.has(keyOf(this.#key));
    if (!this.#isSuspect && !wasRaised) return;
    try {
      await db.write((tx) => probeWrite(tx));
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.#good = 0;
      if (++this.#failed < FAILED_PROBES) return;
      const advice = `${ADVICE[db.dialect]} ${CONSEQUENCE}`;
      problems.raise({ ...this.#key, cause: `The store cannot commit. ${error.message}`, advice });
      if (!wasRaised) this.#queue('problem.raised');
      return;
    }
    this.#isSuspect = false;
    this.#failed = 0;
    if (!wasRaised || ++this.#good < GOOD_PROBES) return;
    this.#queue('problem.resolved');
    problems.clear(this.#key);
  }

  async sendDue(): Promise<void> {
    const { timing, log } = this.services;
    const due = this.#unsent.filter(({ dueAt }) => dueAt <= performance.now());
    await Promise.all(
      due.map(async (unsent) => {
        const result = await callNotifyUrl(this.services, unsent.id, unsent.call);
        if (result.kind !== 'retry') {
          this.#unsent = this.#unsent.filter((each) => each !== unsent);
          return;
        }
        unsent.dueAt = performance.now() + backOff(++unsent.attempts, 2 * timing.firstRetry, HOUR);
        const { id: jobId, call, attempts } = unsent;
        log.warn({ jobId, job: call.event, attempts, cause: result.cause }, 'call failed; will try again');
      }),
    );
  }

  #queue(event: 'problem.raised' | 'problem.resolved'): void {
    const { problems, notifier } = this.services;
    const { cause, advice, since = 0 } = problems.raised.get(keyOf(this.#key)) ?? {};
    const calls = notifier.callsFor(event, { ...this.#key, cause, advice, since: new Date(since).toISOString() });
    const added = calls.map((call) => ({ id: newId(), call, attempts: 0, dueAt: 0 }));
    this.#unsent = [...this.#unsent, ...added].slice(-MAX_UNSENT);
  }
}
