import { atLeast, formatNumber, type Row } from '../report.js';
import { Stage, type Setup } from '../stage.js';

const WARM_UP = 4000;
const MESSAGES = 8000;
const ROUNDS = 3;

export interface BurstSetup extends Setup {
  customers?: number;
  prepare?: (stage: Stage) => Promise<void>;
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
  return Stage.run(first, (firstStage) =>
    Stage.run(second, async (secondStage) => {
      const [one, other] = [await warmUp(firstStage, first), await warmUp(secondStage, second)];
      for (let round = 0; round < rounds; round++) {
        await one.burst();
        await other.burst();
      }
      return [one.result(), other.result()];
    }),
  );
}

async function warmUp(stage: Stage, { customers = 200, prepare }: BurstSetup) {
  await prepare?.(stage);
  await stage.startProcesses();
  await stage.roundTrips(WARM_UP, customers);
  let [messages, seconds, cpuSeconds] = [0, 0, 0];
  return {
    async burst() {
      const [cpuBefore, start] = [await stage.cpuSeconds(), performance.now()];
      await stage.roundTrips(MESSAGES, customers);
      seconds += (performance.now() - start) / 1000;
      cpuSeconds += (await stage.cpuSeconds()) - cpuBefore;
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
