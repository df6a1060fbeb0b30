import { contextFor } from '../../config/context.js';
import { envelopeFor, type Envelope } from '../../content/to-bot/activity.js';
import { delayNote, timeOfWriting } from '../../content/to-bot/time-of-writing.js';
import type { Post, StoredInbound } from '../../store/message-model.js';
import { messageText } from '../conversation/message-text.js';
import type { ConversationUpdate } from '../conversation/update.js';

// What is added to a post. It is made afresh for each attempt and never stored, so a retry cannot double it.

const writtenAt = ({ body, createdAt }: StoredInbound) =>
  timeOfWriting(body.from === 'customer' ? body.sentAt : undefined, createdAt);

export function envelopeOf(update: ConversationUpdate, message: StoredInbound, marker: string): Envelope {
  const { channel, conversation } = update;
  const raw = message.body.from === 'customer' ? message.body.raw : undefined;
  const context = contextFor(channel, { message: { text: messageText(message) }, raw, ...update.templateScope });
  return envelopeFor(conversation.userId, context, marker, { time: writtenAt(message), timeZone: channel.timeZone });
}

/** The line that tells an agent that the customer's own words are old. `post` is the message's last. */
export function delayNoteFor({ channel }: ConversationUpdate, message: StoredInbound, post: Post): string | undefined {
  const { body, progress } = message;
  const [time, now] = [writtenAt(message), Date.now()];
  if (now - time < (channel.delayNoteAfter ?? Infinity)) return undefined;
  if (body.from !== 'customer' || post.type !== 'message') return undefined;
  // A bot matches a keyword, a pick or a submit exactly.
  const isAction = body.content.type === 'tap' || body.content.type === 'data' || post.channelData?.postBack === true;
  return body.consent || progress.answered || isAction ? undefined : delayNote(time, now, channel.timeZone);
}
