import { formatNumber, type Row } from '../report.js';
import { seedHistory } from '../seed.js';
import { Testbed, until } from '../testbed.js';
import { bursts, type BurstSetup } from './burst.js';

const CUSTOMERS = 200;
const WARM_UP = 8000;

/** Round trips per CPU second over a backlog's whole life, from its first webhook to its last reply. */
function throughOutage(backlog: number): Promise<number> {
  return Testbed.run({ kind: 'relay', messagesPerMinute: backlog }, async (testbed) => {
    await testbed.startProcesses();
    await testbed.roundTrips(WARM_UP, CUSTOMERS);
    await testbed.directLine.down();
    const cpuBefore = await testbed.cpuSeconds();
    await testbed.flood(backlog, (index) => testbed.compose(index % CUSTOMERS, `Is anyone there? ${index}`));
    await testbed.directLine.up();
    await until(() => testbed.provider.sent.length >= WARM_UP + backlog);
    return backlog / ((await testbed.cpuSeconds()) - cpuBefore);
  });
}

async function growthInBursts(name: string, size: number, at: (size: number) => Partial<BurstSetup>): Promise<Row> {
  const [small, large] = await bursts({ kind: 'relay', ...at(size) }, { kind: 'relay', ...at(10 * size) }, 2);
  return growthRow(name, size, small.perCpuSecond, large.perCpuSecond);
}

function growthRow(name: string, size: number, smallPerCpuSecond: number, largePerCpuSecond: number): Row {
  const [small, large] = [1e6 / smallPerCpuSecond, 1e6 / largePerCpuSecond];
  const rise = 100 * (large / small - 1);
  return {
    measure: `CPU per message at ten times the ${name}`,
    figures: `${formatNumber(large)} µs at ${formatNumber(10 * size)}; ${formatNumber(small)} µs at ${formatNumber(size)}`,
    result: `${rise >= 0 ? '+' : ''}${rise.toFixed(0)}%`,
    target: { text: 'under +25%', met: rise < 25 },
  };
}

export async function growth(): Promise<Row[]> {
  return [
    await growthInBursts('conversations', 200, (customers) => ({ customers })),
    growthRow('backlog', 20_000, await throughOutage(20_000), await throughOutage(200_000)),
    await growthInBursts('stored history', 100_000, (size) => ({ prepare: (testbed) => seedHistory(testbed, size) })),
  ];
}
