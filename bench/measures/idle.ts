import { setTimeout as sleep } from 'node:timers/promises';
import { atLeast, atMost, formatNumber, percentile, type Row } from '../report.js';
import { seedIdleConversations } from '../seed.js';
import { Testbed, until, type Kind } from '../testbed.js';

const IDLE = 10_000;
const MANY = 100_000;

async function untilLoaded(testbed: Testbed, count: number): Promise<void> {
  const metrics = async () => (await fetch(`${testbed.processes[0]?.url ?? ''}/metrics`)).text();
  await until(async () => (await metrics()).includes(`relay_open_conversations{channel="care"} ${count}\n`), 250);
}

/** The relay is watched for one whole `idleInterval`; the baseline, whose period is 2 s, for five of its own. */
function idleCost(kind: Kind, seconds: number) {
  return Testbed.run({ kind }, async (testbed) => {
    if (kind === 'relay') await seedIdleConversations(testbed, IDLE);
    await testbed.startProcesses();
    await (kind === 'relay' ? untilLoaded(testbed, IDLE) : testbed.roundTrips(IDLE, IDLE));
    await sleep(kind === 'relay' ? 15_000 : 3000);

    testbed.directLine.resetCounters();
    const [cpuBefore, start] = [await testbed.cpuSeconds(), performance.now()];
    await sleep(seconds * 1000);
    const cpu = (await testbed.cpuSeconds()) - cpuBefore;
    const elapsed = (performance.now() - start) / 1000;
    const requests = Object.values(testbed.directLine.requests).reduce((sum, count) => sum + count);
    return { requests: requests / elapsed, cores: cpu / elapsed };
  });
}

export async function idle(): Promise<Row[]> {
  const relay = await idleCost('relay', 30);
  const baseline = await idleCost('baseline', 10);
  const fewer = baseline.requests / relay.requests;
  const less = baseline.cores / relay.cores;
  return [
    {
      measure: '10,000 idle conversations: Direct Line requests',
      figures: `${formatNumber(relay.requests)} a second; baseline ${formatNumber(baseline.requests)}`,
      result: `${formatNumber(fewer)} times fewer`,
      target: atLeast(fewer, 10),
    },
    {
      measure: '10,000 idle conversations: CPU',
      figures: `${formatNumber(100 * relay.cores)}% of a core; baseline ${formatNumber(100 * baseline.cores)}%`,
      result: `${formatNumber(less)} times less`,
      target: atLeast(less, 5),
    },
  ];
}

/** The median of three starts, and the heap once every conversation has been adopted. */
function startWith(count: number) {
  return Testbed.run({ kind: 'relay' }, async (testbed) => {
    await seedIdleConversations(testbed, count);
    const readyTimes: number[] = [];
    for (let start = 0; start < 3; start++) {
      await testbed.stopProcesses();
      readyTimes.push((await testbed.startProcesses()).readyAfterMs);
    }
    await untilLoaded(testbed, count);
    await sleep(count > 0 ? 10_000 : 0);
    const heapBytes = (await testbed.processes[0]?.usage('collect'))?.heapBytes ?? NaN;
    return { readyMs: percentile(readyTimes, 0.5), heapBytes };
  });
}

export async function manyConversations(): Promise<Row[]> {
  const none = await startWith(0);
  const many = await startWith(MANY);
  const each = (many.heapBytes - none.heapBytes) / MANY;
  return [
    {
      measure: 'Heap per idle conversation, at 100,000',
      figures: `${formatNumber(many.heapBytes / 1e6)} MB; with none ${formatNumber(none.heapBytes / 1e6)} MB`,
      result: `${formatNumber(each)} bytes`,
      target: atMost(each, 2000, ' bytes'),
    },
    {
      measure: 'Ready after a start, with 100,000 open conversations',
      figures: `${formatNumber(many.readyMs)} ms; with none ${formatNumber(none.readyMs)} ms`,
      result: `${formatNumber(many.readyMs / none.readyMs)} times as long`,
      target: atMost(many.readyMs / none.readyMs, 3),
    },
  ];
}
