import { atLeast, formatNumber, type Row } from '../report.js';
import { Testbed, type Setup } from '../testbed.js';

const WARM_UP = 4000;
const MESSAGES = 8000;
const ROUNDS = 3;

export interface BurstSetup extends Setup {
  customers?: number;
  prepare?: (testbed: Testbed) => Promise<void>;
}

interface Burst {
  perCpuSecond: number;
  perSecond: number;
}

/**
 * Round trips when customers with open conversations send as fast as their webhooks are acknowledged. The two setups
 * alternate, since a virtual machine's speed drifts by more than they differ.
 */
export function bursts(first: BurstSetup, second: BurstSetup, rounds = ROUNDS): Promise<[Burst, Burst]> {
  return Testbed.run(first, (firstTestbed) =>
    Testbed.run(second, async (secondTestbed) => {
      const [one, other] = [await warmUp(firstTestbed, first), await warmUp(secondTestbed, second)];
      for (let round = 0; round < rounds; round++) {
        await one.burst();
        await other.burst();
      }
      return [one.result(), other.result()];
    }),
  );
}

async function warmUp(testbed: Testbed, { customers = 200, prepare }: BurstSetup) {
  await prepare?.(testbed);
  await testbed.startProcesses();
  await testbed.roundTrips(WARM_UP, customers);
  let [messages, seconds, cpuSeconds] = [0, 0, 0];
  return {
    async burst() {
      const [cpuBefore, start] = [await testbed.cpuSeconds(), performance.now()];
      await testbed.roundTrips(MESSAGES, customers);
      seconds += (performance.now() - start) / 1000;
      cpuSeconds += (await testbed.cpuSeconds()) - cpuBefore;
      messages += MESSAGES;
    },
    result: (): Burst => ({ perCpuSecond: messages / cpuSeconds, perSecond: messages / seconds }),
  };
}

export function burstRow([relay, baseline]: [Burst, Burst], variant?: string): Row {
  const ratio = relay.perCpuSecond / baseline.perCpuSecond;
  const show = ({ perCpuSecond, perSecond }: Burst) =>
    `${formatNumber(perCpuSecond)} (${formatNumber(perSecond)} a second)`;
  return {
    measure: `Round trips per CPU second in a burst${variant ? `, ${variant}` : ''}`,
    figures: `${show(relay)}; baseline ${show(baseline)}`,
    result: `${formatNumber(ratio)} of the baseline`,
    target: variant ? undefined : atLeast(ratio, 0.8),
  };
}
