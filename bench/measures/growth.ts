import { figure, type Row } from '../report.js';
import { seedHistory } from '../seed.js';
import { Stage, until } from '../stage.js';
import { burst } from './burst.js';

const relay = { kind: 'relay' } as const;
const CUSTOMERS = 1000;
const WARM_UP = 3000;
const TIMED = 6000;

/** Round trips per CPU second near the start of draining a backlog, when it is at its longest. */
function draining(backlog: number): Promise<number> {
  return Stage.run(relay, async (stage) => {
    await stage.directLine.down();
    await stage.startSubjects();
    await stage.flood(backlog, (index) => stage.compose(index % CUSTOMERS, `Is anyone there? ${index}`));
    await stage.directLine.up();
    const { sent } = stage.provider;
    await until(() => sent.length >= WARM_UP);
    const [cpuBefore, sentBefore] = [await stage.cpuSeconds(), sent.length];
    await until(() => sent.length >= sentBefore + TIMED);
    return (sent.length - sentBefore) / ((await stage.cpuSeconds()) - cpuBefore);
  });
}

export async function growth(): Promise<Row[]> {
  const kinds: [string, number, (size: number) => Promise<number>][] = [
    ['conversations', 200, async (size) => (await burst(relay, size)).perCpuSecond],
    ['backlog', 10_000, draining],
    [
      'stored history',
      100_000,
      async (size) => (await burst(relay, 200, (stage) => seedHistory(stage, size))).perCpuSecond,
    ],
  ];
  const rows: Row[] = [];
  for (const [name, size, perCpuSecond] of kinds) {
    const small = 1e6 / (await perCpuSecond(size));
    const large = 1e6 / (await perCpuSecond(10 * size));
    const rise = 100 * (large / small - 1);
    rows.push({
      measure: `CPU per message at ten times the ${name}`,
      figures: `${figure(large)} µs at ${figure(10 * size)}; ${figure(small)} µs at ${figure(size)}`,
      result: `${rise >= 0 ? '+' : ''}${rise.toFixed(0)}%`,
      target: { text: 'under +25%', met: rise < 25 },
    });
  }
  return rows;
}
