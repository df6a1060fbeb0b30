import { atLeast, figure, type Row } from '../report.js';
import { Stage, type Setup } from '../stage.js';

const MESSAGES = 8000;
const WARM_UP = 4000;

export interface Burst {
  perCpuSecond: number;
  perSecond: number;
}

/** Round trips when customers, whose conversations are open, write as fast as their webhooks are acknowledged. */
export function burst(setup: Setup, customers = 200, prepare?: (stage: Stage) => Promise<void>): Promise<Burst> {
  return Stage.run(setup, async (stage) => {
    await prepare?.(stage);
    await stage.startSubjects();
    await stage.roundTrips(WARM_UP, customers);
    const [cpuBefore, start] = [await stage.cpuSeconds(), performance.now()];
    await stage.roundTrips(MESSAGES, customers);
    const seconds = (performance.now() - start) / 1000;
    return { perCpuSecond: MESSAGES / ((await stage.cpuSeconds()) - cpuBefore), perSecond: MESSAGES / seconds };
  });
}

export function burstRow(relay: Burst, baseline: Burst, variant?: string): Row {
  const ratio = relay.perCpuSecond / baseline.perCpuSecond;
  const show = ({ perCpuSecond, perSecond }: Burst) => `${figure(perCpuSecond)} (${figure(perSecond)} a second)`;
  return {
    measure: `Round trips per CPU second in a burst${variant ? `, ${variant}` : ''}`,
    figures: `${show(relay)}; baseline ${show(baseline)}`,
    result: `${figure(ratio)} of the baseline`,
    target: variant ? undefined : atLeast(ratio, 0.8),
  };
}
