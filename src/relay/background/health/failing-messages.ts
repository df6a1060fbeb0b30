import { lastDeadLetter, recentOutcomes, type Outcome, type Queue } from '../../../store/recent-outcomes.js';
import type { ProblemKey } from '../../runtime/problems.js';
import type { Services } from '../../runtime/services.js';
import { DAY, MINUTE } from '../../runtime/timing.js';

const CHECK_EVERY_HEARTBEATS = 3;
/** A send that was accepted may yet fail by receipt, so a message is judged only this long after its last change. */
const SETTLE_HEARTBEATS = 10;
const LONGEST_RECEIPT_WAIT = 10 * MINUTE;
const ROWS = 200;
const SAMPLE = 20;
const NEARLY_ALL = 0.9;
const MIN_FAILURES = 5;
/** After a time in which all went well, this many in a row are enough. */
const IN_A_ROW = 8;
/** These are the usual losses of a campaign, so each customer counts once, and it takes twice as many. */
const RECIPIENT_REASONS = ['recipient', 'window_closed'];

const WORDS = { in: "customers' messages", out: 'messages to customers' };

/** Raises `messages_failing`. It judges by the store, so every node comes to the same result, also after a restart. */
export class FailingMessages {
  /** The queues with a recent dead letter. No other is looked at. */
  readonly #watched = new Map<string, Queue>();
  #heartbeats = 0;

  constructor(private readonly services: Services) {
    const watch = (queue: Queue) => this.#watched.set(`${queue.channel} ${queue.direction}`, queue);
    services.deadLettered.subscribe(watch);
    for (const channel of services.channels.keys())
      for (const direction of ['in', 'out'] as const) watch({ channel, direction });
  }

  /** Called once in each heartbeat, with the queues for which any node has raised the problem. */
  async check(reported: Queue[]): Promise<void> {
    if (this.#heartbeats++ % CHECK_EVERY_HEARTBEATS !== 0) return;
    for (const queue of reported) this.#watched.set(`${queue.channel} ${queue.direction}`, queue);
    for (const [key, queue] of [...this.#watched]) {
      const isUndecided = await this.#judge(queue);
      // A dead letter that came meanwhile has replaced the entry.
      if (!isUndecided && this.#watched.get(key) === queue) this.#watched.delete(key);
    }
  }

  /** Gives true if dead letters have yet to settle. */
  async #judge(queue: Queue): Promise<boolean> {
    const { db, problems, timing } = this.services;
    const key: ProblemKey = {
      kind: 'messages_failing',
      side: 'provider',
      name: queue.channel,
      subject: queue.direction,
    };
    const now = Date.now();
    const settled = [now - DAY, now - SETTLE_HEARTBEATS * timing.heartbeat] as const;
    const last = await lastDeadLetter(db, queue, settled);
    // Where failures come late, the newest sends only seem to have passed.
    const sentBefore = now - Math.min(2 * (last?.receiptDelay ?? 0), LONGEST_RECEIPT_WAIT);
    const sample = last ? sampleOf(await recentOutcomes(db, queue, settled, { seq: last.seq, sentBefore }, ROWS)) : [];
    const stillFails = (await lastDeadLetter(db, queue, [settled[1], now + DAY])) !== undefined;

    const [newest] = sample;
    const latestFailure = sample.find(hasFailed);
    if (latestFailure && nearlyAllFail(sample) && (stillFails || newest === latestFailure)) {
      problems.raise({
        ...key,
        cause: `Nearly all ${WORDS[queue.direction]} become dead letters. The latest: ${latestFailure.cause ?? ''}`,
        advice: 'Read the causes of the dead letters, fix what they have in common, and then retry them.',
      });
    } else if (!stillFails || !nearlyAllFail(sample, 0.5)) {
      problems.clear(key);
    }
    return stillFails;
  }
}

const hasFailed = ({ status }: Outcome) => status === 'failed';
const concernsRecipient = (outcome: Outcome) => hasFailed(outcome) && RECIPIENT_REASONS.includes(outcome.reason ?? '');

/** The parts of one reply count as one message. */
function sampleOf(outcomes: Outcome[]): Outcome[] {
  const sample = new Map<string, Outcome>();
  for (const outcome of outcomes) {
    const { conversation_id: conversation, origin, seq } = outcome;
    const key = concernsRecipient(outcome) ? `${conversation}` : `${conversation} ${origin ?? seq}`;
    if (!sample.has(key)) sample.set(key, outcome);
  }
  return [...sample.values()].slice(0, SAMPLE);
}

function nearlyAllFail(sample: Outcome[], share = NEARLY_ALL): boolean {
  const failures = sample.filter(hasFailed);
  const weight = failures.length - failures.filter(concernsRecipient).length / 2;
  if (weight >= MIN_FAILURES && failures.length >= share * sample.length) return true;
  return sample.slice(0, IN_A_ROW).filter((each) => hasFailed(each) && !concernsRecipient(each)).length === IN_A_ROW;
}
