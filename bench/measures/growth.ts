import { figure, type Row } from '../report.js';
import { seedHistory } from '../seed.js';
import { Stage, until } from '../stage.js';
import { bursts, type Contender } from './burst.js';

const CUSTOMERS = 1000;
const WARM_UP = 4000;
const TIMED = 10_000;

/**
 * Round trips per CPU second near the start of draining a backlog, when it is at its longest. Posts run ahead of
 * sends, so each counts as half a round trip, and the timing ends before the shorter inbox is empty.
 */
function draining(backlog: number): Promise<number> {
  return Stage.run({ kind: 'relay' }, async (stage) => {
    await stage.directLine.down();
    await stage.startSubjects();
    await stage.flood(backlog, (index) => stage.compose(index % CUSTOMERS, `Is anyone there? ${index}`));
    await stage.directLine.up();
    const done = () => (stage.directLine.requests.post + stage.provider.sent.length) / 2;
    await until(() => done() >= WARM_UP);
    const [cpuBefore, doneBefore] = [await stage.cpuSeconds(), done()];
    await until(() => done() >= doneBefore + TIMED);
    return (done() - doneBefore) / ((await stage.cpuSeconds()) - cpuBefore);
  });
}

async function growthInBursts(name: string, size: number, at: (size: number) => Partial<Contender>): Promise<Row> {
  const [small, large] = await bursts({ kind: 'relay', ...at(size) }, { kind: 'relay', ...at(10 * size) }, 2);
  return growthRow(name, size, small.perCpuSecond, large.perCpuSecond);
}

function growthRow(name: string, size: number, smallPerCpuSecond: number, largePerCpuSecond: number): Row {
  const [small, large] = [1e6 / smallPerCpuSecond, 1e6 / largePerCpuSecond];
  const rise = 100 * (large / small - 1);
  return {
    measure: `CPU per message at ten times the ${name}`,
    figures: `${figure(large)} µs at ${figure(10 * size)}; ${figure(small)} µs at ${figure(size)}`,
    result: `${rise >= 0 ? '+' : ''}${rise.toFixed(0)}%`,
    target: { text: 'under +25%', met: rise < 25 },
  };
}

export async function growth(): Promise<Row[]> {
  return [
    await growthInBursts('conversations', 200, (customers) => ({ customers })),
    growthRow('backlog', 20_000, await draining(20_000), await draining(200_000)),
    await growthInBursts('stored history', 100_000, (size) => ({ prepare: (stage) => seedHistory(stage, size) })),
  ];
}
