// npm run bench [-- NAME...]: the relay beside the baseline, in one run on loopback. docs/performance.md has the method.
import { availableParallelism, cpus } from 'node:os';
import { startPostgres } from '../test/support/postgres.js';
import { burstRow, bursts } from './measures/burst.js';
import { fileMemory } from './measures/files.js';
import { growth } from './measures/growth.js';
import { idle, manyConversations } from './measures/idle.js';
import { latencyRows, replyTimes } from './measures/latency.js';
import { backlogMemory, outage } from './measures/outage.js';
import { campaign, sockets } from './measures/priority.js';
import { TABLE_HEAD, tableRow, type Row } from './report.js';
import type { Setup } from './testbed.js';

async function delayed(): Promise<Row[]> {
  const [relay, baseline] = [
    { kind: 'relay', delayMs: 100 },
    { kind: 'baseline', delayMs: 100 },
  ] as const;
  const variant = '100 ms on every outside call';
  return [
    ...latencyRows(await replyTimes(relay), await replyTimes(baseline), variant),
    burstRow(await bursts(relay, baseline, 1), variant),
  ];
}

async function onPostgres(): Promise<Row[]> {
  const baselineTimes = await replyTimes({ kind: 'baseline' });
  const rows: Row[] = [];
  for (const nodes of [1, 2]) {
    const onFreshServer = async <Result>(measure: (setup: Setup) => Promise<Result>) => {
      const postgres = await startPostgres();
      return measure({ kind: 'relay', nodes, postgresUrl: postgres.url }).finally(() => postgres.stop());
    };
    const variant = `PostgreSQL, ${nodes === 1 ? 'one node' : 'two nodes'}`;
    rows.push(...latencyRows(await onFreshServer(replyTimes), baselineTimes, variant));
    rows.push(burstRow(await onFreshServer((setup) => bursts(setup, { kind: 'baseline' }, 1)), variant));
  }
  return rows;
}

const measures: Record<string, () => Promise<Row[]>> = {
  latency: async () => latencyRows(await replyTimes({ kind: 'relay' }), await replyTimes({ kind: 'baseline' })),
  burst: async () => [burstRow(await bursts({ kind: 'relay' }, { kind: 'baseline' }))],
  outage,
  idle,
  start: manyConversations,
  backlog: backlogMemory,
  growth,
  delayed,
  postgres: onPostgres,
  campaign: () => campaign('SQLite'),
  'campaign-postgres': () => campaign('PostgreSQL'),
  'campaign-cluster': () => campaign('PostgreSQL, two nodes'),
  sockets: () => sockets('SQLite'),
  'sockets-postgres': () => sockets('PostgreSQL'),
  files: fileMemory,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(measures);
const unknown = names.find((name) => !(name in measures));
if (unknown !== undefined) {
  console.error(`There is no measure "${unknown}". Choose from: ${Object.keys(measures).join(', ')}.`);
  process.exit(2);
}

console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, Node ${process.version}\n\n${TABLE_HEAD}`,
);
for (const name of names) for (const row of (await measures[name]?.()) ?? []) console.log(tableRow(row));
