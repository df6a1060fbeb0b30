import { formatNumber, type Row } from '../report.js';
import { seedHistory } from '../seed.js';
import { Stage, until } from '../stage.js';
import { bursts, type BurstSetup } from './burst.js';

const CUSTOMERS = 200;
const WARM_UP = 8000;

/** Round trips per CPU second over a backlog's whole life, from its first webhook to its last reply. */
function throughOutage(backlog: number): Promise<number> {
  return Stage.run({ kind: 'relay', messagesPerMinute: backlog }, async (stage) => {
    await stage.startProcesses();
    await stage.roundTrips(WARM_UP, CUSTOMERS);
    await stage.directLine.down();
    const cpuBefore = await stage.cpuSeconds();
    await stage.flood(backlog, (index) => stage.compose(index % CUSTOMERS, `Is anyone there? ${index}`));
    await stage.directLine.up();
    await until(() => stage.provider.sent.length >= WARM_UP + backlog);
    return backlog / ((await stage.cpuSeconds()) - cpuBefore);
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
    await growthInBursts('stored history', 100_000, (size) => ({ prepare: (stage) => seedHistory(stage, size) })),
  ];
}
