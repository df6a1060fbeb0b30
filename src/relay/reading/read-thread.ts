import { isEcho } from '../../directline/echo.js';
import type { CallFailure } from '../../directline/errors.js';
import type { Conversations } from '../conversation/conversations.js';
import { hostFiles, unreachableLinks } from '../conversation/hosted-files.js';
import type { OwnedConversation } from '../conversation/owned.js';
import { findThread, forgetThread } from '../conversation/threads.js';
import type { Bot } from '../runtime/bots.js';
import type { Services } from '../runtime/services.js';
import { HOUR } from '../runtime/timing.js';
import type { Release } from '../scheduling/semaphore.js';
import { newActivitiesIn, storePage, type Page } from './page.js';
import type { Subscription } from './streams.js';

/** A bot in a loop can write faster than it is read, so that no page is ever empty. */
const MAX_PAGES = 20;

export interface ReadResult {
  failure?: CallFailure;
  /** The read has returned every activity that the stream announced. */
  caughtUp?: boolean;
  /** It has stopped short of the end. */
  more?: boolean;
}

/** Reads and stores pages from the watermark, until one is empty or all that the stream announced has been read. */
export async function readThread(
  services: Services,
  conversations: Conversations,
  owned: OwnedConversation,
  bot: Bot,
  threadId: string,
  releaseSlot: Release,
  subscription?: Subscription,
): Promise<ReadResult> {
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const thread = findThread(owned.summary.threads, threadId);
    if (!thread) return {};
    if (!conversations.stillOwns(owned) || services.stopping.signal.aborted) {
      return { failure: { kind: 'retry', cause: 'This node is stopping, or its lease ran out.' } };
    }
    const outcome = bot.health.record('read', await bot.client.read(thread));
    if (outcome.kind === 'gone') {
      await conversations.updateAsOwner(owned, (update) => forgetThread(update, threadId));
      return {};
    }
    if (outcome.kind !== 'ok') return { failure: outcome };

    const page: Page = { thread, bot: bot.settings, ...outcome };
    const fresh = newActivitiesIn(page);
    const moved = page.watermark !== undefined && page.watermark !== thread.watermark;
    // An empty read is committed only once an hour, to keep `readAt` roughly right.
    if (fresh.length > 0 || moved || Date.now() - thread.readAt > HOUR) {
      await copyFiles(services, owned, bot, page, releaseSlot);
      await conversations.updateAsOwner(owned, (update) => storePage(update, page));
    }
    if (fresh.length === 0) return {};

    const announced = fresh.filter(({ id }) => id && subscription?.announced.delete(id));
    if (announced.length > 0 && subscription?.announced.size === 0) return { caughtUp: true };
  }
  return { more: true };
}

/** Runs before the page is committed, so that a crash loses no file, and no link expires in the outbox. */
async function copyFiles(
  services: Services,
  owned: OwnedConversation,
  bot: Bot,
  page: Page,
  releaseSlot: Release,
): Promise<void> {
  const { userId } = owned.summary;
  const keepsUserId = page.thread.keepsUserId ?? page.activities.some(({ from }) => from?.id === userId);
  const identities = { userId, keepsUserId, handle: bot.settings.handle };
  const replies = newActivitiesIn(page).filter(
    (activity) => activity.attachments?.length && !isEcho(activity, identities),
  );
  if (replies.length === 0) return;
  const host = await bot.client.host();
  const links = replies.flatMap((activity) =>
    unreachableLinks(activity, host.kind === 'ok' ? host.baseUrl : undefined),
  );
  if (links.length === 0) return;
  releaseSlot();
  page.fileSizes = await hostFiles(services, owned.channel, owned.summary, links);
}
