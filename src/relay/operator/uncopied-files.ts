import { renderActivity } from '../../content/to-customer/render.js';
import type { Activity } from '../../directline/activity.js';
import { findConversation } from '../../store/conversation-search.js';
import { newId } from '../../store/ids.js';
import type { StoredOutbound } from '../../store/message-model.js';
import { reread, saveMessage } from '../../store/messages.js';
import { ChannelRemovedError } from '../conversation/conversations.js';
import { deadLetter } from '../conversation/dead-letters.js';
import { copyFiles } from '../conversation/hosted-files.js';
import { queueParts } from '../conversation/outbox.js';
import { uncopiedCause } from '../conversation/uncopied-files.js';
import type { OperatorContext } from './context.js';

/** Retries the dead letter of a bot's file that could not be copied. If the copy fails again, so does the message. */
export async function retryUncopied(context: OperatorContext, found: StoredOutbound): Promise<boolean> {
  const { services, conversations } = context;
  const { content, uncopied } = found.body;
  const conversation = await findConversation(services.db, found.conversationId);
  if (!conversation || content.type !== 'file') return false;
  const channel = services.channels.get(found.channel);
  if (!channel) throw new ChannelRemovedError(found.channel);

  const holder = { contentType: content.contentType, name: content.name };
  const activity: Activity = { type: 'message', attachments: [holder] };
  const links = uncopied?.url === undefined ? [] : [{ activity, holder, key: 'contentUrl', url: uncopied.url }];
  // Announced long ago, so it gets only a few tries.
  const copies = await copyFiles(services, channel, conversation, links, found.createdAt);
  if (copies.postponed) throw copies.postponed;

  const retried = await conversations.updateAsAnyNode(conversation.id, async (update) => {
    const message = await reread(update.tx, found);
    if (message?.status !== 'failed') return false;
    update.log('info', { messageId: message.id }, 'dead letter retried');
    if (copies.sizes.size === 0) {
      const [failure] = copies.uncopied;
      await deadLetter(update, message, 'media', failure ? uncopiedCause(failure.cause) : (message.cause ?? ''));
      return true;
    }
    await saveMessage(update.tx, { ...message, status: 'replaced' });
    const { messages } = renderActivity(activity, update.audience, { promptId: newId(), fileSizes: copies.sizes });
    await queueParts(update, messages, { from: 'bot' }, { origin: message.origin });
    return true;
  });
  return retried ?? false;
}
