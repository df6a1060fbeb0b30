import { lockConversation } from '../../store/conversations.js';
import { findPrompt, openPromptsBefore, savePrompt, type StoredPrompt } from '../../store/prompts.js';
import { ChannelRemovedError, type Conversations } from '../conversation/conversations.js';
import { closeOpenPrompts } from '../conversation/prompts.js';
import type { Services } from '../runtime/services.js';
import { DAY } from '../runtime/timing.js';

// The end of a thread closes its prompts. This closes those that have none: the thread was lost, or never began.

const PROMPT_LIFETIME = 30 * DAY;
/** For a form that holds answers, which may include a password. */
const ANSWERS_LIFETIME = 8 * DAY;
const BATCH = 200;

/** An operator's question that is still to be sent has not begun to age. */
function lastUsedAt({ askedAt, progress }: StoredPrompt): number {
  return Math.max(askedAt ?? 0, progress?.writtenAt ?? 0) || Infinity;
}

const holdsAnswers = ({ progress }: StoredPrompt) =>
  Object.keys(progress?.form?.answers ?? {}).length > 0 || progress?.form?.misses !== undefined;

export async function closeExpiredPrompts(services: Services, conversations: Conversations): Promise<void> {
  const { db, settings, stopping } = services;
  const now = Date.now();
  const answersExpireAt = now - Math.min(settings.retention, ANSWERS_LIFETIME);
  const isOld = (prompt: StoredPrompt) => lastUsedAt(prompt) < now - PROMPT_LIFETIME;
  const hasOldAnswers = (prompt: StoredPrompt) => holdsAnswers(prompt) && lastUsedAt(prompt) < answersExpireAt;

  for (let after: string | undefined = ''; after !== undefined && !stopping.signal.aborted;) {
    const batch = await openPromptsBefore(db, answersExpireAt, after, BATCH);
    for (const { conversationId, prompt } of batch) {
      if (!isOld(prompt) && !hasOldAnswers(prompt)) continue;
      try {
        await conversations.updateAsAnyNode(conversationId, (update) =>
          closeOpenPrompts(update, (each) => isOld(each) || (!update.state.threads.open && hasOldAnswers(each))),
        );
      } catch (error) {
        if (!(error instanceof ChannelRemovedError)) throw error;
        // Another node may serve that channel, and would have closed it by now.
        if (isOld(prompt)) await closeWithoutChannel(services, conversationId, prompt.id);
      }
    }
    after = batch.at(BATCH - 1)?.prompt.id;
  }
}

function closeWithoutChannel({ db }: Services, conversationId: number, id: string): Promise<void> {
  return db.write(async (tx) => {
    await lockConversation(tx, conversationId);
    const prompt = await findPrompt(tx, conversationId, id);
    if (prompt) await savePrompt(tx, { ...prompt, open: false, progress: undefined });
  });
}
