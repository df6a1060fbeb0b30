import { atLeast, figure, type Row } from '../report.js';
import { Stage, type Setup } from '../stage.js';

const WARM_UP = 4000;
const MESSAGES = 8000;
const ROUNDS = 3;

export interface Contender extends Setup {
  customers?: number;
  prepare?: (stage: Stage) => Promise<void>;
}

export interface Burst {
  perCpuSecond: number;
  perSecond: number;
}

/**
 * Round trips when customers, whose conversations are open, write as fast as their webhooks are acknowledged.
 * The two take turns, since a virtual machine's speed drifts by more than they differ.
 */
export function bursts(first: Contender, second: Contender, rounds = ROUNDS): Promise<[Burst, Burst]> {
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

async function warmUp(stage: Stage, { customers = 200, prepare }: Contender) {
  await prepare?.(stage);
  await stage.startSubjects();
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
  const show = ({ perCpuSecond, perSecond }: Burst) => `${figure(perCpuSecond)} (${figure(perSecond)} a second)`;
  return {
    measure: `Round trips per CPU second in a burst${variant ? `, ${variant}` : ''}`,
    figures: `${show(relay)}; baseline ${show(baseline)}`,
    result: `${figure(ratio)} of the baseline`,
    target: variant ? undefined : atLeast(ratio, 0.8),
  };
}
