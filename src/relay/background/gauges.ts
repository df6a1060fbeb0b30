import { deadLetterCounts, queueStats } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';

/** Refreshes the metrics that are looked up and not counted. */
export async function updateGauges(services: Services, conversations: Conversations): Promise<void> {
  const { db, metrics, channels, replyTimes, reportError } = services;
  replyTimes.finishQuietTurns();
  const open = new Map([...channels.keys()].map((channel) => [channel, 0]));
  for (const { summary, channel } of conversations.owned.values()) {
    const { name } = channel.settings;
    if (summary.threads.open) open.set(name, (open.get(name) ?? 0) + 1);
  }
  for (const [channel, count] of open) metrics.openConversations.set({ channel }, count);

  try {
    const [queues, deadLetters] = await Promise.all([queueStats(db), deadLetterCounts(db)]);
    for (const gauge of [metrics.queueDepth, metrics.queueAge, metrics.deadLettersStored]) {
      gauge.reset();
      for (const channel of channels.keys())
        for (const direction of ['in', 'out']) gauge.set({ channel, direction }, 0);
    }
    for (const { channel, direction, depth, oldest } of queues) {
      metrics.queueDepth.set({ channel, direction }, depth);
      metrics.queueAge.set({ channel, direction }, (Date.now() - oldest) / SECOND);
    }
    for (const { channel, direction, count } of deadLetters)
      metrics.deadLettersStored.set({ channel, direction }, count);
  } catch (error) {
    // The other metrics matter most when the store is down.
    reportError(error);
  }
}
