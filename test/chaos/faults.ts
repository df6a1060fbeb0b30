import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault as DirectLineFault, Route } from '../../src/sandbox/directline/index.js';
import type { Fault as ProviderFault } from '../../src/sandbox/providers/index.js';
import type { Cluster } from './cluster.js';
import type { Mocks } from './mocks.js';
import type { SeededRandom } from './random.js';
import { canFillDisk } from './relay-process.js';

/** Of the calls made while a fault lasts, this share fails. */
const FAILURE_RATE = 0.25;
/** The relay dead-letters a message after five unknown outcomes, and these runs expect every message to arrive. */
const MAX_FAILURES_OF_A_MESSAGE = 2;

interface FaultContext {
  cluster: Cluster;
  mocks: Mocks;
  node: number;
  ms: number;
  /** Whether to fail this call for the message, which the seed decides. */
  shouldFail(text: string): boolean;
}

interface Kind {
  /** Faults with the same target wait for each other. Others overlap. */
  target: 'node' | 'postgres' | 'directline' | 'provider';
  durationMs: [min: number, max: number];
  only?: 'postgres' | 'sqlite';
  inject(context: FaultContext): Promise<void>;
}

const directLineFault = (route: Route, ...faults: DirectLineFault[]): Kind => ({
  target: 'directline',
  durationMs: [500, 1500],
  async inject({ mocks: { directLine, failingPosts }, ms, shouldFail }) {
    let count = 0;
    directLine.setFault(route, ({ activity }) => {
      if (!shouldFail(activity?.text ?? `${route} ${performance.now()}`)) return undefined;
      const fault = faults[count++ % faults.length];
      if (fault.status === 502 && fault.handed) failingPosts.add(activity.channelData.clientActivityID);
      return fault;
    });
    await sleep(ms);
    directLine.setFault(route);
  },
});

const providerFault = (...faults: ProviderFault[]): Kind => ({
  target: 'provider',
  durationMs: [500, 1500],
  async inject({ mocks: { provider }, ms, shouldFail }) {
    let count = 0;
    provider.fault = ({ text }) => (shouldFail(text) ? faults[count++ % faults.length] : undefined);
    await sleep(ms);
    provider.fault = undefined;
  },
});

const clockStep = (byMs: number): Kind => ({
  target: 'node',
  durationMs: [1000, 4000],
  inject: ({ cluster, node, ms }) => cluster.stepClock(node, byMs, ms),
});

/** What an API gateway answers for a path that it does not know. */
const NOT_DIRECT_LINE = { status: 404, body: '{"error":{"code":"NotFound","message":"Resource not found"}}' };
const ROUTES: Route[] = ['start', 'post', 'read', 'reconnect'];

const delivered = { stored: true, handed: true };

export const kinds = {
  kill: { target: 'node', durationMs: [0, 2000], inject: ({ cluster, node, ms }) => cluster.replace(node, 'kill', ms) },
  restart: {
    target: 'node',
    durationMs: [0, 500],
    inject: ({ cluster, node, ms }) => cluster.replace(node, 'stop', ms),
  },
  pause: { target: 'node', durationMs: [1000, 5000], inject: ({ cluster, node, ms }) => cluster.freeze(node, ms) },
  freeze: { target: 'node', durationMs: [11_000, 17_000], inject: ({ cluster, node, ms }) => cluster.freeze(node, ms) },
  'postgres-restart': {
    target: 'postgres',
    only: 'postgres',
    durationMs: [0, 3000],
    inject: ({ cluster, ms }) => cluster.restartPostgres(ms),
  },
  'disk-full': {
    target: 'node',
    only: 'sqlite',
    durationMs: [500, 3000],
    inject: ({ cluster, node, ms }) => cluster.fillDisk(node, ms),
  },
  'postgres-disk-full': {
    target: 'postgres',
    only: 'postgres',
    durationMs: [500, 3000],
    inject: ({ cluster, ms }) => cluster.fillPostgresDisk(ms),
  },
  'clock-back': clockStep(-600_000),
  'clock-forward': clockStep(600_000),
  'wrong-host': {
    target: 'directline',
    durationMs: [1000, 3000],
    async inject({ mocks: { directLine }, ms }) {
      for (const route of ROUTES) directLine.setFault(route, NOT_DIRECT_LINE);
      await sleep(ms);
      for (const route of ROUTES) directLine.setFault(route);
    },
  },
  'account-failing': {
    target: 'provider',
    durationMs: [1000, 4000],
    async inject({ mocks: { provider }, ms }) {
      provider.fault = 'account';
      await sleep(ms);
      provider.fault = undefined;
    },
  },
  'directline-down': {
    target: 'directline',
    durationMs: [500, 2000],
    async inject({ mocks: { directLine }, ms }) {
      await directLine.down();
      await sleep(ms);
      await directLine.up();
    },
  },
  'post-refused': directLineFault(
    'post',
    { status: 503 },
    { status: 429, retryAfter: 1 },
    { status: 500 },
    { reset: true },
  ),
  'post-unanswered': directLineFault('post', { ...delivered, reset: true }, { ...delivered, status: 504 }),
  'post-stalled': directLineFault(
    'post',
    { delayMs: 4000 },
    { ...delivered, delayMs: 4000, reset: true },
    { stall: true },
  ),
  'bot-error': directLineFault('post', { ...delivered, status: 502 }, { status: 502 }),
  'read-failed': directLineFault('read', { status: 500 }, { reset: true }, { nullWatermark: true }, { delayMs: 3000 }),
  'send-refused': providerFault('down', 'throttled'),
  'send-unanswered': providerFault('drop'),
  'send-stalled': providerFault('stall'),
} satisfies Record<string, Kind>;

type KindName = keyof typeof kinds;

export const kindsFor = (store: string) =>
  (Object.entries(kinds) as [KindName, Kind][])
    .filter(([name, { only = store }]) => only === store && (name !== 'disk-full' || canFillDisk))
    .map(([name]) => name);

export interface FaultOptions {
  faults: number;
  nodes: number;
  kinds: KindName[];
}

/** Shuffles the kinds anew for each round, so that each is used once before any is repeated. */
export function planFaults(options: FaultOptions, random: SeededRandom) {
  return Array.from({ length: options.faults }, (_, index) => {
    const round = Math.floor(index / options.kinds.length);
    const kind = random.shuffled(`pack ${round}`, options.kinds)[index % options.kinds.length];
    const { target, durationMs }: Kind = kinds[kind];
    const node = random.between(`node ${index}`, 0, options.nodes - 1);
    const ms = random.between(`length ${index}`, ...durationMs);
    return { kind, node, ms, target: target === 'node' ? `node${node + 1}` : target };
  });
}

export function failurePicker(random: SeededRandom): FaultContext['shouldFail'] {
  const failures = new Map<string, number>();
  return (text) => {
    const failed = failures.get(text) ?? 0;
    if (failed === MAX_FAILURES_OF_A_MESSAGE || random.fraction(`hit ${failed} ${text}`) >= FAILURE_RATE) return false;
    failures.set(text, failed + 1);
    return true;
  };
}
