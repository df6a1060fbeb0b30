import type { Phrases } from '../config/phrases.js';
import type { BotSettings } from '../config/settings.js';
import type { Activity } from '../directline/activity.js';

/** What stands before a reply: the name of an agent, and the word that marks a correction. */
export function replyPrefix(
  { from: { id, name } = {} }: Activity,
  { agentPrefix = '', handle }: Pick<BotSettings, 'agentPrefix' | 'handle'>,
  { correction }: Phrases,
  isCorrection: boolean,
): string {
  // A bot's name is its id or its handle.
  const speaker = name && name !== id && name !== handle ? agentPrefix.replaceAll('{name}', () => name) : '';
  return isCorrection ? `${speaker}${correction} ` : speaker;
}
