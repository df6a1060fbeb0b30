import type { Activity } from '../../directline/activity.js';
import type { Phrases } from '../language/phrases.js';

/** The text put before a reply: the name of an agent, and the word that marks a correction. */
export function replyPrefix(
  { from: { id, name } = {} }: Activity,
  { agentPrefix = '', handle }: { agentPrefix?: string; handle?: string },
  { correction }: Phrases,
  isCorrection: boolean,
): string {
  // A bot's name is its id or its handle.
  const speaker = name && name !== id && name !== handle ? agentPrefix.replaceAll('{name}', () => name) : '';
  return isCorrection ? `${speaker}${correction} ` : speaker;
}
