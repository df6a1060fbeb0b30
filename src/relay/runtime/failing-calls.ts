import type { ProblemKey, Problems } from './problems.js';

/** The calls that move messages. Others can work while these fail. */
const WATCHED = new Set(['start', 'post', 'send']);
const MIN_FAILURES = 3;
const MIN_HEARTBEATS = 60;
/** Longer than any back-off, so by then nothing is waiting for that call. */
const FORGET_AFTER_HEARTBEATS = 600;

const KEPT = 'Messages are kept and retried until their time is up, and then become dead letters.';
const ADVICE = {
  directline: `Check the bot's baseUrl, that the bot is running, and that this node can reach Direct Line. ${KEPT}`,
  provider: `Check the provider's status page, the channel's baseUrl, and that this node can reach it. ${KEPT}`,
};

/** Raises `calls_failing` when every post or every send of one bot or channel has failed for a minute. */
export class FailingCalls {
  /** By call. Ages are in heartbeats. */
  readonly #failing = new Map<string, { failures: number; cause: string; age: number; quietFor: number }>();
  #mayHaveEnded = false;

  constructor(
    private readonly problems: Problems,
    private readonly key: ProblemKey & { side: keyof typeof ADVICE },
  ) {}

  failed(call: string, cause: string): void {
    if (!WATCHED.has(call)) return;
    const { failures = 0, age = 0 } = this.#failing.get(call) ?? {};
    this.#failing.set(call, { failures: failures + 1, cause, age, quietFor: 0 });
  }

  /** The other side has answered, if only to refuse. */
  answered(call: string): void {
    if (!WATCHED.has(call)) return;
    this.#failing.delete(call);
    this.#mayHaveEnded = true;
  }

  /** Called once in each heartbeat. */
  check(): void {
    let cause;
    for (const [call, failing] of this.#failing) {
      if (++failing.quietFor > FORGET_AFTER_HEARTBEATS) this.answered(call);
      else if (++failing.age >= MIN_HEARTBEATS && failing.failures >= MIN_FAILURES) cause = failing.cause;
    }
    if (cause !== undefined) this.problems.raise({ ...this.key, cause, advice: ADVICE[this.key.side] });
    else if (this.#mayHaveEnded) this.problems.clear(this.key);
    this.#mayHaveEnded = false;
  }
}
