import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault as DirectLineFault, Route } from '../../src/sandbox/directline/index.js';
import type { Fault as ProviderFault } from '../../src/sandbox/providers/index.js';
import type { Fleet } from './fleet.js';
import type { Outside } from './outside.js';
import type { Dice } from './random.js';
import { canFillDisk } from './relay-process.js';

/** Of the calls made while a fault lasts, this share fails. */
const SHARE = 0.25;
/** The relay gives a message up as a dead letter after five unknown outcomes, and these runs expect it to arrive. */
const MAX_FAILURES_OF_A_MESSAGE = 2;

export interface Strike {
  fleet: Fleet;
  outside: Outside;
  node: number;
  ms: number;
  /** Whether to fail this call for the message, which the seed decides. */
  hits(text: string): boolean;
}

interface Kind {
  /** Faults with the same target wait for each other. Others overlap. */
  target: 'node' | 'postgres' | 'directline' | 'provider';
  lastsMs: [least: number, most: number];
  only?: 'postgres' | 'sqlite';
  strike(strike: Strike): Promise<void>;
}

const calls = (route: Route, ...faults: DirectLineFault[]): Kind => ({
  target: 'directline',
  lastsMs: [500, 1500],
  async strike({ outside: { directLine, failingPosts }, ms, hits }) {
    let count = 0;
    directLine.setFault(route, ({ activity }) => {
      if (!hits(activity?.text ?? `${route} ${performance.now()}`)) return undefined;
      const fault = faults[count++ % faults.length];
      if (fault.status === 502 && fault.handed) failingPosts.add(activity.channelData.clientActivityID);
      return fault;
    });
    await sleep(ms);
    directLine.setFault(route);
  },
});

const sends = (...faults: ProviderFault[]): Kind => ({
  target: 'provider',
  lastsMs: [500, 1500],
  async strike({ outside: { provider }, ms, hits }) {
    let count = 0;
    provider.fault = ({ text }) => (hits(text) ? faults[count++ % faults.length] : undefined);
    await sleep(ms);
    provider.fault = undefined;
  },
});

const landed = { stored: true, handed: true };

export const kinds = {
  kill: { target: 'node', lastsMs: [0, 2000], strike: ({ fleet, node, ms }) => fleet.replace(node, 'kill', ms) },
  restart: { target: 'node', lastsMs: [0, 500], strike: ({ fleet, node, ms }) => fleet.replace(node, 'stop', ms) },
  pause: { target: 'node', lastsMs: [1000, 5000], strike: ({ fleet, node, ms }) => fleet.freeze(node, ms) },
  freeze: { target: 'node', lastsMs: [11_000, 17_000], strike: ({ fleet, node, ms }) => fleet.freeze(node, ms) },
  'postgres-restart': {
    target: 'postgres',
    only: 'postgres',
    lastsMs: [0, 3000],
    strike: ({ fleet, ms }) => fleet.restartPostgres(ms),
  },
  'disk-full': {
    target: 'node',
    only: 'sqlite',
    lastsMs: [500, 3000],
    strike: ({ fleet, node, ms }) => fleet.fillDisk(node, ms),
  },
  'directline-down': {
    target: 'directline',
    lastsMs: [500, 2000],
    async strike({ outside: { directLine }, ms }) {
      await directLine.down();
      await sleep(ms);
      await directLine.up();
    },
  },
  'post-refused': calls('post', { status: 503 }, { status: 429, retryAfter: 1 }, { status: 500 }, { reset: true }),
  'post-unanswered': calls('post', { ...landed, reset: true }, { ...landed, status: 504 }),
  'post-stalled': calls('post', { delayMs: 4000 }, { ...landed, delayMs: 4000, reset: true }, { stall: true }),
  'bot-error': calls('post', { ...landed, status: 502 }, { status: 502 }),
  'read-failed': calls('read', { status: 500 }, { reset: true }, { nullWatermark: true }, { delayMs: 3000 }),
  'send-refused': sends('down', 'throttled'),
  'send-unanswered': sends('drop'),
  'send-stalled': sends('stall'),
} satisfies Record<string, Kind>;

export type KindName = keyof typeof kinds;

export const kindsFor = (store: string) =>
  (Object.entries(kinds) as [KindName, Kind][])
    .filter(([name, { only = store }]) => only === store && (name !== 'disk-full' || canFillDisk))
    .map(([name]) => name);

export interface FaultOptions {
  faults: number;
  nodes: number;
  kinds: KindName[];
}

/** Deals the kinds like a pack of cards, so that each comes once before any comes again. */
export function planFaults(options: FaultOptions, dice: Dice) {
  const pack = options.kinds;
  return Array.from({ length: options.faults }, (_, index) => {
    const kind = dice.shuffled(`pack ${Math.floor(index / pack.length)}`, pack)[index % pack.length];
    const { target, lastsMs }: Kind = kinds[kind];
    const node = dice.between(`node ${index}`, 0, options.nodes - 1);
    const ms = dice.between(`length ${index}`, ...lastsMs);
    return { kind, node, ms, target: target === 'node' ? `node${node + 1}` : target };
  });
}

export function chooseHits(dice: Dice): Strike['hits'] {
  const failures = new Map<string, number>();
  return (text) => {
    const failed = failures.get(text) ?? 0;
    if (failed === MAX_FAILURES_OF_A_MESSAGE || dice.roll(`hit ${failed} ${text}`) >= SHARE) return false;
    failures.set(text, failed + 1);
    return true;
  };
}
