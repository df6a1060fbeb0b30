/** A message as the bot or the provider received it. */
interface Arrival {
  text: string;
  at: number;
  /** The Direct Line conversation of a post. */
  thread?: string;
  /** The number that a post's `clientActivityID` ends in. */
  attempt?: number;
  /** The relay process that made a send. */
  sender?: string;
  /** The bot acted and then answered 502, or the provider accepted the message and then cut the connection. */
  responseFailed?: boolean;
}

/** One customer's messages in one direction. */
interface Direction {
  /** What must arrive, in order. Texts that were sent concurrently share an entry, and may arrive in any order. */
  expected: string[][];
  arrived: Arrival[];
}

/** A fault that was injected into a relay process, or into the store if `process` is unset. */
export interface FaultRecord {
  kind: 'kill' | 'stop' | 'freeze' | 'outage';
  process?: string;
  from: number;
  until: number;
}

/** The checker's only input: what the customers, the bot and the provider saw, and the faults. No relay state. */
export interface History {
  customers: Map<string, { toBot: Direction; toCustomer: Direction }>;
  faults: FaultRecord[];
}

export const outcomes = {
  botError: 'the bot acted, then answered with an error',
  latePost: 'a frozen node finished a post after losing its lease',
  lostAnswer: "the provider's answer was lost",
  unrecordedSend: 'a node died or froze between a send and its record',
  lateSend: 'a frozen node finished a send after losing its lease',
};

/** A shorter freeze cannot cost a node its lease: that is 10 s, and renewed every second. */
const LEASE_LOST_MS = 8000;
/** How long a healthy node may take from a call to its commit, on a busy machine. */
const COMMIT_MS = 3000;

export function check({ customers, faults }: History) {
  const findings = {
    messages: 0,
    replies: 0,
    lost: [] as string[],
    reordered: [] as string[],
    split: [] as string[],
    /** Arrived at the wrong customer, or was never sent. */
    stray: [] as string[],
    /** Duplicates that no unknown outcome explains. */
    untraced: [] as string[],
    /** The other duplicates, counted by the outcome that explains them. */
    traced: {} as Record<string, number>,
  };
  for (const [customer, { toBot, toCustomer }] of customers) {
    findings.messages += toBot.expected.flat().length;
    findings.replies += toCustomer.expected.flat().length;
    if (new Set(toBot.arrived.map(({ thread }) => thread)).size > 1) findings.split.push(customer);

    for (const [direction, trace] of [
      [toBot, tracePost],
      [toCustomer, traceSend],
    ] as const) {
      const positions = new Map(direction.expected.flatMap((texts, position) => texts.map((text) => [text, position])));
      const latestCopies = new Map<string, Arrival>();
      let furthest = 0;
      for (const arrival of direction.arrived) {
        const { text } = arrival;
        const position = positions.get(text);
        const earlier = latestCopies.get(text);
        latestCopies.set(text, arrival);
        if (position === undefined) {
          findings.stray.push(text);
          continue;
        }
        const outcome = earlier && trace(earlier, arrival, faults, direction.arrived);
        if (outcome) findings.traced[outcome] = (findings.traced[outcome] ?? 0) + 1;
        else if (earlier) findings.untraced.push(text);
        // Only a call from a frozen node may arrive after later messages, and then only as a duplicate.
        if (position < furthest && outcome !== outcomes.latePost && outcome !== outcomes.lateSend) {
          findings.reordered.push(text);
        }
        furthest = Math.max(furthest, position);
      }
      for (const text of positions.keys()) if (!latestCopies.has(text)) findings.lost.push(text);
    }
  }
  const { lost, reordered, split, stray, untraced } = findings;
  return { ...findings, passed: [lost, reordered, split, stray, untraced].every((found) => found.length === 0) };
}

/** Neither a crash nor a lost response justifies a second post: the relay could have read the first one's echo. */
function tracePost(earlier: Arrival, copy: Arrival, faults: FaultRecord[]): string | undefined {
  if (earlier.responseFailed) return outcomes.botError;
  // The new owner finds no echo and posts again. The frozen node's older attempt arrives when that node resumes.
  const frozenPost = copy.attempt < earlier.attempt ? copy : earlier;
  const late = copy.attempt !== earlier.attempt && faults.some((freeze) => justResumed(freeze, frozenPost.at));
  return late ? outcomes.latePost : undefined;
}

function traceSend(earlier: Arrival, copy: Arrival, faults: FaultRecord[], all: Arrival[]): string | undefined {
  const faultsOfSender = (send: Arrival) => faults.filter(({ process }) => process === send.sender);
  const late = (send: Arrival) => faultsOfSender(send).some((freeze) => justResumed(freeze, send.at));
  const senderChanged = earlier.sender !== copy.sender;
  if (
    senderChanged &&
    late(copy) &&
    faultsOfSender(copy).some(({ from, until }) => from < earlier.at && earlier.at < until)
  ) {
    return outcomes.lateSend;
  }
  if (earlier.responseFailed) return outcomes.lostAnswer;
  if (senderChanged && late(earlier)) return outcomes.lateSend;

  // A conversation sends one message at a time, so only the last that a process sent can be unrecorded.
  const wasLast = all[all.indexOf(earlier) + 1] === copy;
  const recordedBy = committedBy(earlier.at, faults);
  const unrecordedSend = faultsOfSender(earlier).some(
    (fault) => fault.from < recordedBy && fault.until > earlier.at - COMMIT_MS && losesCalls(fault, faults),
  );
  return wasLast && unrecordedSend ? outcomes.unrecordedSend : undefined;
}

const isLongFreeze = ({ kind, from, until }: FaultRecord) => kind === 'freeze' && until - from >= LEASE_LOST_MS;

const justResumed = (fault: FaultRecord, at: number) =>
  isLongFreeze(fault) && at >= fault.until && at < fault.until + COMMIT_MS;

/** A node that is asked to stop records all of its calls, unless the store is down. */
function losesCalls(fault: FaultRecord, faults: FaultRecord[]): boolean {
  if (fault.kind !== 'stop') return fault.kind === 'kill' || isLongFreeze(fault);
  return faults.some(({ kind, from, until }) => kind === 'outage' && from < fault.until && until > fault.from);
}

/** The commit deadline for a call made at `at`. A store outage extends it, and so do a frozen node's locks. */
function committedBy(at: number, faults: FaultRecord[]): number {
  let deadline = at + COMMIT_MS;
  for (const { kind, from, until } of faults.toSorted((a, b) => a.from - b.from)) {
    if (from < deadline && (kind === 'outage' || kind === 'freeze')) deadline = Math.max(deadline, until + COMMIT_MS);
  }
  return deadline;
}
