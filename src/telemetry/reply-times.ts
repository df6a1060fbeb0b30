import type { Metrics } from './metrics.js';

/** Nothing marks a bot's last reply. It is taken to be the one before the customer's next message, or this silence. */
const QUIET_MS = 10_000;
const UNANSWERED_MS = 3_600_000;
const RECENT_SAMPLES = 1000;

interface Turn {
  channel: string;
  askedAt: number;
  repliedAt?: number;
}

/** Times each turn, from the customer's message to the first and to the last reply. */
export class ReplyTimes {
  readonly #turns = new Map<number, Turn>();
  #recent: { at: number; ms: number }[] = [];

  constructor(private readonly metrics: Metrics) {}

  /** The latest times to a first reply, oldest first. */
  get recent(): readonly { at: number; ms: number }[] {
    return this.#recent;
  }

  messageReceived(conversationId: number, channel: string, askedAt: number): void {
    const turn = this.#turns.get(conversationId);
    if (turn) this.#finish(turn);
    this.#turns.set(conversationId, { channel, askedAt });
  }

  replySent(conversationId: number): void {
    const turn = this.#turns.get(conversationId);
    if (!turn) return;
    const now = Date.now();
    if (turn.repliedAt === undefined) {
      const ms = Math.max(0, now - turn.askedAt);
      this.metrics.firstReply.observe({ channel: turn.channel }, ms / 1000);
      if (this.#recent.push({ at: now, ms }) > 2 * RECENT_SAMPLES) {
        this.#recent = this.#recent.slice(-RECENT_SAMPLES);
      }
    }
    turn.repliedAt = now;
  }

  finishQuietTurns(now = Date.now()): void {
    for (const [conversationId, turn] of this.#turns) {
      if (now < (turn.repliedAt === undefined ? turn.askedAt + UNANSWERED_MS : turn.repliedAt + QUIET_MS)) continue;
      this.#finish(turn);
      this.#turns.delete(conversationId);
    }
  }

  #finish({ channel, askedAt, repliedAt }: Turn): void {
    if (repliedAt !== undefined) this.metrics.lastReply.observe({ channel }, Math.max(0, repliedAt - askedAt) / 1000);
  }
}
