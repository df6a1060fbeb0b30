import { queueStats } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Services } from '../runtime/services.js';

// Warnings about stored work for a channel or a bot that is no longer in the settings.

export async function warnOfRemovedChannels({ db, channels, log }: Services): Promise<void> {
  for (const { channel, direction, depth } of await queueStats(db)) {
    if (!channels.has(channel))
      log.warn({ channel, direction, depth }, 'a channel is gone from the settings; its queue is kept');
  }
}

/** Warns once for each bot, when the first of its conversations is adopted. */
export function warnOfRemovedBots({ bots, log }: Services, conversations: Conversations): void {
  const warned = new Set<string>();
  conversations.changed.subscribe(({ owned }) => {
    const bot = owned.summary.threads.open?.bot;
    if (bot === undefined || bots.has(bot) || warned.has(bot)) return;
    warned.add(bot);
    log.warn(
      { bot },
      "a bot is gone from the settings; its conversations are kept, and new messages go to their channel's bot",
    );
  });
}
