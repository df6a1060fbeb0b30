import type { Subject } from 'rxjs';
import { advanceMark } from '../../store/marks.js';
import type { Dependencies } from './dependencies.js';
import type { Notifier } from './notifier.js';
import { HOUR, MINUTE, SECOND } from './timing.js';

export interface HealthReport {
  name: string;
  /** `idle` until the first call. */
  state: 'idle' | 'ok' | 'failing' | 'refused';
  cause?: string | undefined;
  /** When the state began. */
  since: number;
}

interface HealthDependencies extends Pick<Dependencies, 'db' | 'metrics'> {
  notifier: Notifier;
  jobsChanged: Subject<void>;
  alarm(alarm: string, fields: object, message: string): void;
  reportError: (error: unknown) => void;
}

/** Outcomes that show that the service is reachable and accepts our credentials. */
const HEALTHY_OUTCOMES = new Set(['ok', 'sent', 'listed', 'rejected', 'gone', 'file']);
const MAY_HAVE_DELIVERED = new Set(['ok', 'sent', 'unknown', 'bot-error']);
/** Longer than the wait between two tries of a refused download. */
const DOWNLOAD_REFUSED_FOR = 90 * SECOND;

/** How this node's calls to one bot or one provider are going. It counts them, and raises the credentials alarm. */
export class Health {
  report: HealthReport;
  /** The last time that a post or a send may have taken effect. */
  deliveredAt = 0;
  #downloadRefusedUntil = 0;
  #alarmedAt = 0;

  constructor(
    private readonly services: HealthDependencies,
    private readonly side: 'directline' | 'provider',
    private readonly name: string,
  ) {
    this.report = { name, state: 'idle', since: Date.now() };
    services.metrics.credentialsRefused.set({ side, name }, 0);
  }

  record<Outcome extends { kind: string; cause?: string }>(call: string, outcome: Outcome): Outcome {
    const { side, name } = this;
    const { kind, cause } = outcome;
    this.services.metrics.calls.inc({ side, name, call, outcome: kind });
    if ((call === 'post' || call === 'send') && MAY_HAVE_DELIVERED.has(kind)) this.deliveredAt = Date.now();
    // A key may be good for sends and not for files, so other calls do not end a download's refusal.
    if (call === 'download')
      this.#downloadRefusedUntil = kind === 'unauthorized' ? performance.now() + DOWNLOAD_REFUSED_FOR : 0;
    else if (performance.now() < this.#downloadRefusedUntil) return outcome;

    const state = HEALTHY_OUTCOMES.has(kind) ? 'ok' : kind === 'unauthorized' ? 'refused' : 'failing';
    if (state !== this.report.state) {
      this.report = { name, state, since: Date.now() };
      this.services.metrics.credentialsRefused.set({ side, name }, Number(state === 'refused'));
    }
    if (state !== 'ok') this.report.cause = cause;
    if (state === 'refused' && Date.now() - this.#alarmedAt > MINUTE) this.#raiseAlarm(cause);
    return outcome;
  }

  #raiseAlarm(cause: string | undefined): void {
    const { side, name, services } = this;
    this.#alarmedAt = Date.now();
    services.alarm('credentials_refused', { side, name, cause }, 'credentials refused; messages are kept and retried');
    if (!services.notifier.hasSubscribers('credentials.refused')) return;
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
