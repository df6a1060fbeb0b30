/** Nothing marks a bot's last reply, so a turn is over when this long has passed without one. */
const QUIET_MS = 1000;
/** How long a bot that has said nothing yet, or is typing, is waited for. */
const PATIENCE_MS = 10_000;

/** Times the replies to one message. */
export class Turn {
  /** Settles when the replies have stopped, or the turn is cut short. */
  readonly over: Promise<void>;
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
    this.over = new Promise((resolve) => (this.#resolve = resolve));
  }

  posted(): void {
    this.#posted = true;
    this.#wait();
  }

  typing(): void {
    this.#typing = true;
    this.#wait();
  }

  replied(): void {
    this.#replies++;
    this.#lastReplyAt = performance.now();
    this.#typing = false;
    this.#wait();
  }

  finish(ifUnanswered?: string): void {
    if (!this.#resolve) return;
    clearTimeout(this.#timer);
    const summary = this.#replies > 0 ? this.#summary() : ifUnanswered;
    if (summary) this.report(summary);
    this.#resolve();
    this.#resolve = undefined;
  }

  #wait(): void {
    if (!this.#posted || !this.#resolve) return;
    clearTimeout(this.#timer);
    const ms = this.#replies > 0 && !this.#typing ? QUIET_MS + this.lagMs() : PATIENCE_MS;
    this.#timer = setTimeout(() => this.finish(`No reply within ${PATIENCE_MS / 1000} s.`), ms);
  }

  #summary(): string {
    const ms = this.#lastReplyAt - this.#startedAt;
    const time = ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
    return this.#replies === 1 ? `(1 reply after ${time})` : `(${this.#replies} replies, the last after ${time})`;
  }
}
