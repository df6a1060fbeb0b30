import type { Subject } from 'rxjs';
import type { CallState } from '../../store/health.js';
import { advanceMark } from '../../store/marks.js';
import type { Dependencies } from './dependencies.js';
import { FailingCalls } from './failing-calls.js';
import type { Notifier } from './notifier.js';
import type { ProblemKey, Problems } from './problems.js';
import { HOUR, MINUTE, SECOND } from './timing.js';

interface HealthDependencies extends Pick<Dependencies, 'db' | 'metrics'> {
  notifier: Notifier;
  problems: Problems;
  jobsChanged: Subject<void>;
  reportError: (error: unknown) => void;
}

/** Outcomes that show that the service is reachable and accepts our credentials. */
const HEALTHY_OUTCOMES = new Set(['ok', 'sent', 'listed', 'rejected', 'gone', 'file']);
const MAY_HAVE_DELIVERED = new Set(['ok', 'sent', 'unknown', 'bot-error']);
/** Longer than the wait between two tries of a refused download. */
const DOWNLOAD_REFUSED_FOR = 90 * SECOND;

const ADVICE = {
  directline:
    "Correct the bot's secret, tokenEndpoint or baseUrl, and restart. Messages are kept, and then go on. " +
    'If only one conversation is refused, end that one.',
  provider: "Correct the channel's credentials, and restart. Messages are kept, and then go on.",
};

/** How this node's calls to one bot or one provider are going. It counts them, and raises `credentials_refused`. */
export class Health {
  report: CallState = { state: 'idle', since: Date.now() };
  /** The last time that a post or a send may have taken effect. */
  deliveredAt = 0;
  /** How many calls have shown that the credentials are good. */
  successes = 0;
  /** A call has ended since `HealthMonitor` last looked. */
  hasNews = false;
  readonly failingCalls: FailingCalls;
  readonly #refusal: ProblemKey;
  #downloadRefusedUntil = 0;
  #notifiedAt = -Infinity;

  constructor(
    private readonly services: HealthDependencies,
    readonly side: 'directline' | 'provider',
    readonly name: string,
  ) {
    this.#refusal = { kind: 'credentials_refused', side, name };
    this.failingCalls = new FailingCalls(services.problems, { kind: 'calls_failing', side, name });
  }

  record<Outcome extends { kind: string; cause?: string }>(call: string, outcome: Outcome): Outcome {
    const { side, name, services } = this;
    const { kind, cause } = outcome;
    services.metrics.calls.inc({ side, name, call, outcome: kind });
    if ((call === 'post' || call === 'send') && MAY_HAVE_DELIVERED.has(kind)) this.deliveredAt = Date.now();
    const state = HEALTHY_OUTCOMES.has(kind) ? 'ok' : kind === 'unauthorized' ? 'refused' : 'failing';
    if (state === 'failing') this.failingCalls.failed(call, cause ?? 'The call failed.');
    else this.failingCalls.answered(call);
    // A key may be good for sends and not for files, so other calls do not end a download's refusal.
    if (call === 'download')
      this.#downloadRefusedUntil = kind === 'unauthorized' ? performance.now() + DOWNLOAD_REFUSED_FOR : 0;
    else if (performance.now() < this.#downloadRefusedUntil) return outcome;

    if (state === 'ok') this.successes++;
    const changed = state !== this.report.state;
    if (changed) this.report = { state, since: Date.now() };
    if (state !== 'ok') this.report.cause = cause;
    // Not only on a change, since another node may be the one that was refused.
    if (state === 'ok' && (changed || !this.hasNews)) services.problems.clear(this.#refusal);
    if (state === 'refused') this.#refused(cause ?? 'The credentials were refused.');
    this.hasNews = true;
    return outcome;
  }

  #refused(cause: string): void {
    const { side, name, services } = this;
    services.problems.raise({ ...this.#refusal, cause, advice: ADVICE[side] });
    if (!services.notifier.hasSubscribers('credentials.refused') || performance.now() - this.#notifiedAt < MINUTE)
      return;
    this.#notifiedAt = performance.now();
    services.db
      .write(async (tx) => {
        // The time is stored, so that neither another node nor a restart repeats the notification within the hour.
        if (await advanceMark(tx, `refused ${side} ${name}`, Date.now(), HOUR)) {
          await services.notifier.store(tx, 'credentials.refused', { side, name, cause });
        }
      })
      .then(() => services.jobsChanged.next(), services.reportError);
  }
}
