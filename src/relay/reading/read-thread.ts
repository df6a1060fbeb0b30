import { isEcho } from '../../directline/echo.js';
import type { CallFailure } from '../../directline/errors.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Live } from '../conversation/owned.js';
import { findThread, forgetThread } from '../conversation/threads.js';
import type { Bot, Services } from '../runtime/services.js';
import { HOUR } from '../runtime/timing.js';
import type { Leave } from '../scheduling/semaphore.js';
import { hostFiles, unreachableLinks } from './bot-files.js';
import { freshIn, takePage, type Page } from './page.js';
import type { Doorbell } from './streams.js';

export interface ReadResult {
  fault?: CallFailure;
  /** The read has shown everything that the stream announced. */
  shownByStream?: boolean;
}

/** The one read path: page after page from the watermark, until one is empty or the stream shows that nothing is left. */
export async function readThread(
  services: Services,
  conversations: Conversations,
  live: Live,
  bot: Bot,
  threadId: string,
  leave: Leave,
  bell?: Doorbell,
): Promise<ReadResult> {
  for (;;) {
    const thread = findThread(live.conversation.state, threadId);
    if (!thread) return {};
    if (!conversations.mayAct(live) || services.stopping.signal.aborted) {
      return { fault: { kind: 'retry', cause: 'This node is stopping, or its lease ran out.' } };
    }
    const outcome = bot.health.record('read', await bot.client.read(thread));
    if (outcome.kind === 'gone') {
      await conversations.edit(live, (edit) => forgetThread(edit, threadId));
      return {};
    }
    if (outcome.kind !== 'ok') return { fault: outcome };

    const page: Page = { from: thread, bot: bot.settings, ...outcome };
    const fresh = freshIn(page);
    const moved = page.watermark !== undefined && page.watermark !== thread.watermark;
    // An empty read costs no commit, but for one now and then that dates the last read.
    if (fresh.length > 0 || moved || Date.now() - thread.readAt > HOUR) {
      await copyFiles(services, live, bot, page, leave);
      await conversations.edit(live, (edit) => takePage(edit, page));
    }
    if (fresh.length === 0) return {};

    const shown = fresh.filter(({ id }) => id && bell?.announced.delete(id));
    if (shown.length > 0 && bell?.announced.size === 0) return { shownByStream: true };
  }
}

/** Before the page is committed, so that a crash loses no file, and however long the outbox is, no link expires. */
async function copyFiles(services: Services, live: Live, bot: Bot, page: Page, leave: Leave): Promise<void> {
  const { userId } = live.conversation;
  const keepsUserId = page.from.keepsUserId ?? page.activities.some(({ from }) => from?.id === userId);
  const identities = { userId, keepsUserId, handle: bot.settings.handle };
  const replies = freshIn(page).filter((activity) => activity.attachments?.length && !isEcho(activity, identities));
  if (replies.length === 0) return;
  const host = await bot.client.host();
  const links = replies.flatMap((activity) =>
    unreachableLinks(activity, host.kind === 'ok' ? host.baseUrl : undefined),
  );
  if (links.length === 0) return;
  leave();
  page.fileSizes = await hostFiles(services, live.channel, live.conversation, links);
}
