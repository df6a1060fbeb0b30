import type { WebhookTotals } from '../../../store/health.js';
import type { ProblemKey, Problems } from '../../runtime/problems.js';

/** Refusals in a row, and the heartbeats without an accepted webhook, that raise the problem. */
const UNPROVEN = { refusals: 3, heartbeats: 5 };
const PROVEN = { refusals: 5, heartbeats: 20 };
const LONGEST_WAIT = 1800;
const QUIET_HEARTBEATS = 60;

const SEND_AGAIN = 'The provider may not send them again, so look in its log for what was missed.';
const OTHERWISE = { cause: 'the relay fails on them', fix: 'See "webhook refused" in the log.' };
const EXPLANATIONS: Record<string, typeof OTHERWISE> = {
  forged: {
    cause: 'the signature is missing, wrong or out of date',
    fix: "Check the channel's signing key, that publicUrl is exactly what the provider calls, and the clock.",
  },
  unsigned: { cause: 'they have no signature', fix: 'Turn signed webhooks on at the provider.' },
  unreadable: {
    cause: 'the body is not what this provider sends',
    fix: 'Check which product and version the webhook is registered for.',
  },
  too_large: { cause: 'the body is too large', fix: 'Have the sender post smaller batches, and files as links.' },
  too_slow: { cause: 'the body does not arrive', fix: 'Check the proxy in front of the relay.' },
  no_handshake: { cause: 'they come by GET', fix: 'Register the webhook with the method POST.' },
};

/** Raises `webhooks_refused` for one channel. Anyone can forge a call, so refusals count only while none is accepted. */
export class RefusedWebhooks {
  readonly #key: ProblemKey;
  #last: WebhookTotals | undefined;
  #streakAge = 0;
  #quietFor = 0;
  /** Grows while forged calls go on among good ones, so that the usual gap between good ones raises nothing. */
  #longerWait = 0;

  constructor(
    private readonly problems: Problems,
    channel: string,
    private readonly startedAt: number,
  ) {
    this.#key = { kind: 'webhooks_refused', side: 'provider', name: channel };
  }

  /** Called once in each heartbeat, with the totals of all nodes. */
  check(totals: WebhookTotals): void {
    const { streak, lastAcceptedAt = 0 } = totals;
    const last = this.#last ?? totals;
    this.#last = totals;
    this.#quietFor = totals.refused === last.refused ? this.#quietFor + 1 : 0;
    if (this.#quietFor > QUIET_HEARTBEATS) this.#longerWait = 0;
    if (totals.accepted !== last.accepted) {
      this.#longerWait = Math.min(Math.max(this.#longerWait, 2 * this.#streakAge), LONGEST_WAIT);
      this.#streakAge = 0;
    }
    if (!streak || totals.accepted !== last.accepted) {
      this.problems.clear(this.#key);
      return;
    }

    // The settings may have changed at the start, so only a webhook since then shows that they are right.
    const needed = lastAcceptedAt < this.startedAt ? UNPROVEN : PROVEN;
    if (streak.count < needed.refusals) return;
    if (++this.#streakAge < Math.max(needed.heartbeats, this.#longerWait)) return;
    const { cause, fix } = EXPLANATIONS[streak.outcome] ?? OTHERWISE;
    this.problems.raise({ ...this.#key, cause: `Every webhook is refused: ${cause}.`, advice: `${fix} ${SEND_AGAIN}` });
  }
}
