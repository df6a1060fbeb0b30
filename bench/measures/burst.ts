import { atLeast, figure, type Row } from '../report.js';
import { Stage, type Setup } from '../stage.js';

export interface Burst {
  perCpuSecond: number;
  perSecond: number;
}

/** Round trips when customers, whose conversations are open, write as fast as their webhooks are acknowledged. */
export function burst(setup: Setup, customers = 200, prepare?: (stage: Stage) => Promise<void>): Promise<Burst> {
  // PostgreSQL shares the cores, and would take minutes over the full number.
  const messages = setup.postgresUrl ? 2000 : 8000;
  return Stage.run(setup, async (stage) => {
    await prepare?.(stage);
    await stage.startSubjects();
    await stage.roundTrips(messages / 2, customers);
    const [cpuBefore, start] = [await stage.cpuSeconds(), performance.now()];
    await stage.roundTrips(messages, customers);
    const seconds = (performance.now() - start) / 1000;
    return { perCpuSecond: messages / ((await stage.cpuSeconds()) - cpuBefore), perSecond: messages / seconds };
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
