import type { Activity } from '../../directline/activity.js';
import { findMessage } from '../../store/messages.js';
import { deadLetter } from './dead-letters.js';
import type { UncopiedFile } from './hosted-files.js';
import type { ConversationUpdate } from './update.js';

export const uncopiedCause = (why: string) => `The file could not be copied: ${why}.`;

/** Makes a dead letter of each file of this reply that could not be copied. */
export async function deadLetterUncopied(
  update: ConversationUpdate,
  activity: Activity,
  files: readonly UncopiedFile[] = [],
): Promise<void> {
  for (const { url, name, contentType, cause } of files.filter((file) => file.activity === activity)) {
    // A `data:` URL is the file itself, and the query of a link holds its key.
    const isInline = /^data:/i.test(url);
    const id = await update.queueForCustomer(
      { type: 'file', url: isInline ? 'data:,' : url.replace(/[?#].*/s, ''), contentType, name },
      { from: 'bot', uncopied: isInline ? {} : { url } },
      { origin: activity.id },
    );
    const message = await findMessage(update.tx, id);
    if (message) await deadLetter(update, message, 'media', uncopiedCause(cause));
  }
}
