import type { Conversations } from '../conversation/conversations.js';
import type { Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';
import type { HealthMonitor } from './health/monitor.js';
import { describeProblem } from './health/report.js';
import { readStoreFigures } from './store-figures.js';

/** Refreshes the metrics that are looked up and not counted. */
export async function updateGauges(
  services: Services,
  conversations: Conversations,
  monitor: HealthMonitor,
): Promise<void> {
  const { metrics, channels, replyTimes } = services;
  replyTimes.finishQuietTurns();
  const open = new Map([...channels.keys()].map((channel) => [channel, 0]));
  for (const { summary, channel } of conversations.owned.values()) {
    const { name } = channel.settings;
    if (summary.threads.open) open.set(name, (open.get(name) ?? 0) + 1);
  }
  for (const [channel, count] of open) metrics.openConversations.set({ channel }, count);

  const figures = await readStoreFigures(services);
  updateHealthGauges(services, monitor);
  if (!figures) return;
  for (const gauge of [metrics.queueDepth, metrics.queueAge, metrics.deadLettersStored]) {
    gauge.reset();
    for (const channel of channels.keys()) for (const direction of ['in', 'out']) gauge.set({ channel, direction }, 0);
  }
  for (const { channel, direction, depth, oldest } of figures.queues) {
    metrics.queueDepth.set({ channel, direction }, depth);
    metrics.queueAge.set({ channel, direction }, Math.max(0, Date.now() - oldest) / SECOND);
  }
  for (const { channel, direction, count } of figures.deadLetters)
    metrics.deadLettersStored.set({ channel, direction }, count);
}

function updateHealthGauges({ metrics, bots, channels }: Services, monitor: HealthMonitor): void {
  const report = monitor.report();
  metrics.problems.reset();
  for (const { kind, side, name, conversations = 1 } of report.problems.map(describeProblem))
    metrics.problems.inc({ kind, side, name }, conversations);
  for (const { health } of [...bots.values(), ...channels.values()]) {
    const { side, name } = health;
    metrics.credentialsRefused.set({ side, name }, Number(report.stateOf(side, name).state === 'refused'));
  }
}
