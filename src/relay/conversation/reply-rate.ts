import type { Activity } from '../../directline/activity.js';
import type { ReplyRate } from '../../store/conversation-state.js';
import { MINUTE, SECOND } from '../runtime/timing.js';
import { findThread } from './threads.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.replyRates`, which enforces `messagesPerMinute` on each thread's replies in fixed windows. They are timed
// by when they were written, so a backlog that is read at once is no flood.

/** A flood lasts until the bot has paused for this long, or a loop would get a new allowance every minute. */
const PAUSE_MS = 5 * SECOND;
/** Each of the customer's messages makes room for this many, since a backlog of them is answered all at once. */
const ANSWERS_PER_MESSAGE = 3;

export interface Refusal {
  /** It is the first since the bot last paused. */
  begins: boolean;
  /** How many replies of this flood have been refused. */
  refused: number;
  /** `endFlood` has been called for it. */
  ended: boolean;
}

/** Counts a reply of so many messages, which is admitted whole or refused whole. */
export function countReply(
  update: ConversationUpdate,
  thread: string,
  { timestamp }: Activity,
  messages: number,
): Refusal | undefined {
  const at = Date.parse(timestamp ?? '') || Date.now();
  const before = rateOf(update, thread);
  const ended = before?.flood?.ended ?? false;
  const goesOn = ended || Math.abs(at - (before?.flood?.at ?? -Infinity)) < PAUSE_MS;
  const rate: ReplyRate =
    before && (goesOn || Math.abs(at - before.since) < MINUTE) ? before : { thread, since: at, count: 0, longest: 0 };

  // The longest reply counts as one message, so that one long answer does not use up the minute.
  const counted = rate.count - Math.max(0, rate.longest - 1);
  if (!goesOn && counted < update.channel.messagesPerMinute) {
    saveRate(update, { ...rate, count: rate.count + messages, longest: Math.max(rate.longest, messages) });
    return undefined;
  }
  const refused = (rate.flood?.refused ?? 0) + 1;
  saveRate(update, { ...rate, flood: { ...rate.flood, at, refused } });
  return { begins: !goesOn, refused, ended };
}

/** A message of the customer's has been read back, so what follows may answer it. */
export function allowAnswers(update: ConversationUpdate, thread: string): void {
  const rate = rateOf(update, thread);
  if (!rate) return;
  const count = Math.max(0, rate.count - ANSWERS_PER_MESSAGE);
  saveRate(update, { ...rate, count, longest: Math.min(rate.longest, count) });
}

/** If the thread is in a flood, refuses all its further replies. Says whether that is new. */
export function endFlood(update: ConversationUpdate, thread: string): boolean {
  const rate = rateOf(update, thread);
  if (!rate?.flood || rate.flood.ended) return false;
  saveRate(update, { ...rate, flood: { ...rate.flood, ended: true } });
  return true;
}

const rateOf = ({ state }: ConversationUpdate, id: string) => state.replyRates?.find(({ thread }) => thread === id);

function saveRate(update: ConversationUpdate, rate: ReplyRate): void {
  const { replyRates = [], threads } = update.state;
  const others = replyRates.filter(({ thread }) => thread !== rate.thread && findThread(threads, thread));
  update.setState('replyRates', [...others, rate]);
}
