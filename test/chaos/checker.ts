/** A message as the bot or the provider got it. */
export interface Arrival {
  text: string;
  at: number;
  /** The Direct Line conversation of a post. */
  thread?: string;
  /** The number that a post's `clientActivityID` ends in. */
  attempt?: number;
  /** The relay process that made a send. */
  sender?: string;
  /** The bot acted and answered 502, or the provider took it and cut the connection. */
  answerSpoiled?: boolean;
}

export interface Leg {
  /** What must arrive, in order. Texts that were written at the same moment share an entry. */
  due: string[][];
  arrived: Arrival[];
}

/** Something that was done to a relay process, or to the store if it names none. */
export interface Disturbance {
  kind: 'kill' | 'stop' | 'freeze' | 'outage';
  process?: string;
  from: number;
  until: number;
}

/** All that the checker knows: what the customers, the bot and the provider saw, and the faults. Nothing of the relay's. */
export interface Ledger {
  customers: Map<string, { toBot: Leg; toCustomer: Leg }>;
  disturbances: Disturbance[];
}

export const outcomes = {
  botError: 'the bot acted, then answered with an error',
  latePost: 'a frozen node finished a post after losing its lease',
  lostAnswer: "the provider's answer was lost",
  cutShort: 'a node died or froze between a send and its record',
  lateSend: 'a frozen node finished a send after losing its lease',
};

/** A shorter freeze cannot cost a node its lease: that is 10 s, and renewed every second. */
const LEASE_LOST_MS = 8000;
/** How long a healthy node may take from a call to its commit, on a busy machine. */
const SETTLE_MS = 3000;

export function check({ customers, disturbances }: Ledger) {
  const verdict = {
    messages: 0,
    replies: 0,
    lost: [] as string[],
    reordered: [] as string[],
    split: [] as string[],
    /** Arrived at the wrong customer, or was never written. */
    stray: [] as string[],
    untraced: [] as string[],
    traced: {} as Record<string, number>,
  };
  for (const [customer, { toBot, toCustomer }] of customers) {
    verdict.messages += toBot.due.flat().length;
    verdict.replies += toCustomer.due.flat().length;
    if (new Set(toBot.arrived.map(({ thread }) => thread)).size > 1) verdict.split.push(customer);

    for (const [leg, trace] of [
      [toBot, tracePost],
      [toCustomer, traceSend],
    ] as const) {
      const places = new Map(leg.due.flatMap((texts, place) => texts.map((text) => [text, place])));
      const latestCopies = new Map<string, Arrival>();
      let furthest = 0;
      for (const arrival of leg.arrived) {
        const { text } = arrival;
        const place = places.get(text);
        const earlier = latestCopies.get(text);
        latestCopies.set(text, arrival);
        if (place === undefined) {
          verdict.stray.push(text);
          continue;
        }
        const outcome = earlier && trace(earlier, arrival, disturbances, leg.arrived);
        if (outcome) verdict.traced[outcome] = (verdict.traced[outcome] ?? 0) + 1;
        else if (earlier) verdict.untraced.push(text);
        // Only a call that was frozen on its way may come behind later messages, and then only as a repeat.
        if (place < furthest && outcome !== outcomes.latePost && outcome !== outcomes.lateSend) {
          verdict.reordered.push(text);
        }
        furthest = Math.max(furthest, place);
      }
      for (const text of places.keys()) if (!latestCopies.has(text)) verdict.lost.push(text);
    }
  }
  const { lost, reordered, split, stray, untraced } = verdict;
  return { ...verdict, passed: [lost, reordered, split, stray, untraced].every((found) => found.length === 0) };
}

export type Verdict = ReturnType<typeof check>;

/** Neither a crash nor a lost answer excuses a second post, since the echo of the first was there to be read. */
function tracePost(earlier: Arrival, copy: Arrival, disturbances: Disturbance[]): string | undefined {
  if (earlier.answerSpoiled) return outcomes.botError;
  // The new owner looks for the echo and posts again. The frozen node's attempt, the older one, lands on its thaw.
  const frozenPost = copy.attempt < earlier.attempt ? copy : earlier;
  const late = copy.attempt !== earlier.attempt && disturbances.some((freeze) => justThawed(freeze, frozenPost.at));
  return late ? outcomes.latePost : undefined;
}

function traceSend(earlier: Arrival, copy: Arrival, disturbances: Disturbance[], all: Arrival[]): string | undefined {
  const done = (to: Arrival) => disturbances.filter(({ process }) => process === to.sender);
  const late = (send: Arrival) => done(send).some((freeze) => justThawed(freeze, send.at));
  const changedHands = earlier.sender !== copy.sender;
  if (changedHands && late(copy) && done(copy).some(({ from, until }) => from < earlier.at && earlier.at < until)) {
    return outcomes.lateSend;
  }
  if (earlier.answerSpoiled) return outcomes.lostAnswer;
  if (changedHands && late(earlier)) return outcomes.lateSend;

  // A conversation sends one message at a time, so only the last that a process sent can have been left open.
  const wasLast = all[all.indexOf(earlier) + 1] === copy;
  const recordedBy = settledAt(earlier.at, disturbances);
  const cutShort = done(earlier).some(
    (fault) => fault.from < recordedBy && fault.until > earlier.at - SETTLE_MS && losesCalls(fault, disturbances),
  );
  return wasLast && cutShort ? outcomes.cutShort : undefined;
}

const isLongFreeze = ({ kind, from, until }: Disturbance) => kind === 'freeze' && until - from >= LEASE_LOST_MS;

const justThawed = (fault: Disturbance, at: number) =>
  isLongFreeze(fault) && at >= fault.until && at < fault.until + SETTLE_MS;

/** A node that is asked to stop records all of its calls, unless the store is away. */
function losesCalls(fault: Disturbance, disturbances: Disturbance[]): boolean {
  if (fault.kind !== 'stop') return fault.kind === 'kill' || isLongFreeze(fault);
  return disturbances.some(({ kind, from, until }) => kind === 'outage' && from < fault.until && until > fault.from);
}

/** A commit waits for a store that is away, and for the locks of a node that has just frozen. */
function settledAt(at: number, disturbances: Disturbance[]): number {
  let settled = at + SETTLE_MS;
  for (const { kind, from, until } of disturbances.toSorted((a, b) => a.from - b.from)) {
    if (from < settled && (kind === 'outage' || kind === 'freeze')) settled = Math.max(settled, until + SETTLE_MS);
  }
  return settled;
}
