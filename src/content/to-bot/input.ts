import type { InboundContent } from '../../../adapters/contract.js';
import type { BotInput } from '../../directline/activity.js';
import { excerpt } from '../text/excerpt.js';

export const plainMessage = (text: string): BotInput => ({ type: 'message', text, textFormat: 'plain' });

/**
 * Converts any content but files to input for the bot. An agent sees only text, so data always comes with text, and the
 * relay's own words are in square brackets. `referencedText` is that of the message which this one refers to, if known.
 */
export function toBotInput(content: Exclude<InboundContent, { type: 'files' }>, referencedText?: string): BotInput {
  const subject = referencedText ? `"${excerpt(referencedText)}"` : 'a message';
  switch (content.type) {
    case 'text':
      return plainMessage(content.text.trim() === '' ? '[Empty message]' : content.text);
    case 'tap':
      // Not one of our own buttons: a template's, say.
      return { ...plainMessage(content.label ?? content.id), channelData: { buttonPayload: content.id } };
    case 'data':
      return { ...plainMessage(content.text), value: content.value };
    case 'location': {
      const { latitude, longitude, name, address } = content;
      const place = [name, address, `${latitude}, ${longitude}`].filter(Boolean).join('\n');
      return {
        ...plainMessage(`[Location] ${place}\nhttps://www.google.com/maps?q=${latitude},${longitude}`),
        entities: [{ type: 'Place', name, address, geo: { type: 'GeoCoordinates', latitude, longitude } }],
      };
    }
    case 'contacts': {
      const lines = content.contacts.map(({ name, phones, emails }) =>
        `[Contact] ${[name, ...phones, ...emails].filter(Boolean).join(', ')}`.trimEnd(),
      );
      return {
        ...plainMessage(lines.join('\n') || '[Contact]'),
        entities: content.contacts.map((contact) => ({ type: 'Contact', ...contact })),
      };
    }
    case 'reaction':
      return {
        ...plainMessage(
          content.emoji ? `[Reacted with ${content.emoji} to ${subject}]` : `[Removed a reaction to ${subject}]`,
        ),
        channelData: { reaction: { emoji: content.emoji ?? null } },
      };
    case 'edit':
      return plainMessage(`[Edited ${subject}] ${content.text}`);
    case 'delete':
      return plainMessage('[Deleted a message]');
    case 'follow':
    case 'unfollow':
      return { type: 'contactRelationUpdate', action: content.type === 'follow' ? 'add' : 'remove' };
    case 'unsupported':
      return plainMessage(`[Sent something that cannot be shown here: ${excerpt(content.what)}]`);
  }
}

export function missingFileNotice(name: string | undefined, maxBytes?: number): string {
  const file = name ? `the file "${excerpt(name)}"` : 'a file';
  const why =
    maxBytes === undefined
      ? 'could not be downloaded'
      : `is over the limit of ${Number((maxBytes / 2 ** 20).toPrecision(3))} MB`;
  return `[Sent ${file}, which ${why}]`;
}
