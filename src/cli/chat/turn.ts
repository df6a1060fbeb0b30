/** Nothing marks a bot's last reply, so a turn is over when this long has passed without one. */
const QUIET_MS = 1000;
/** How long to wait for a bot that has not replied yet, or is typing. */
const REPLY_TIMEOUT_MS = 10_000;

/** Times the replies to one message. */
export class Turn {
  /** Settles when the replies have stopped, or the turn is cut short. */
  readonly finished: Promise<void>;
  readonly #startedAt = performance.now();
  #lastReplyAt = 0;
  #replies = 0;
  #typing = false;
  #posted = false;
  #timer: NodeJS.Timeout | undefined;
  #resolve: (() => void) | undefined;

  constructor(
    private readonly lagMs: () => number,
    private readonly report: (summary: string) => void,
  ) {
    this.finished = new Promise((resolve) => (this.#resolve = resolve));
  }

  posted(): void {
    this.#posted = true;
    this.#restartTimer();
  }

  typing(): void {
    this.#typing = true;
    this.#restartTimer();
  }

  replied(): void {
    this.#replies++;
    this.#lastReplyAt = performance.now();
    this.#typing = false;
    this.#restartTimer();
  }

  finish(ifUnanswered?: string): void {
    if (!this.#resolve) return;
    clearTimeout(this.#timer);
    const summary = this.#replies > 0 ? this.#summary() : ifUnanswered;
    if (summary) this.report(summary);
    this.#resolve();
    this.#resolve = undefined;
  }

  #restartTimer(): void {
    if (!this.#posted || !this.#resolve) return;
    clearTimeout(this.#timer);
    const ms = this.#replies > 0 && !this.#typing ? QUIET_MS + this.lagMs() : REPLY_TIMEOUT_MS;
    this.#timer = setTimeout(() => this.finish(`No reply within ${REPLY_TIMEOUT_MS / 1000} s.`), ms);
  }

  #summary(): string {
    const ms = this.#lastReplyAt - this.#startedAt;
    const time = ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
    return this.#replies === 1 ? `(1 reply after ${time})` : `(${this.#replies} replies, the last after ${time})`;
  }
}
