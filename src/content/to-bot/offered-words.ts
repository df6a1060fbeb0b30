import { keywordForHint } from '../language/phrase-syntax.js';
import { defaultPhrases, type Phrases } from '../language/phrases.js';

/** The phrases that a customer is told to type, each with the hints that name it. */
const COMMANDS = {
  skip: ['skipHint', 'keepHint', 'keepSecretHint'],
  back: ['formHint', 'backToMenuHint'],
  exit: ['formHint', 'exitHint'],
  more: ['pageHint'],
  none: ['noneHint'],
  person: [],
  yes: [],
  no: [],
} as const satisfies Partial<Record<keyof Phrases, readonly (keyof Phrases)[]>>;

/** The phrases without any command that would opt the customer out. One with no word left gets its default. */
export function withoutOptOutWords(phrases: Phrases, optsOut: (text: string) => boolean): Phrases {
  const safe = { ...phrases };
  for (const command of Object.keys(COMMANDS) as (keyof typeof COMMANDS)[]) {
    const words = phrases[command].split(',');
    const kept = words.filter((word) => !optsOut(word));
    if (kept.length === words.length) continue;
    safe[command] = kept.join(',').trim() || defaultPhrases[command];
    // A hint may spell the word out instead of using its placeholder.
    const dropped = words.filter(optsOut).map(keywordForHint);
    for (const hint of COMMANDS[command]) {
      if (safe[hint].includes(`{${command}}`)) continue;
      safe[hint] = safe[hint].replace(/\p{L}+/gu, (word) =>
        dropped.includes(word.toUpperCase()) ? `{${command}}` : word,
      );
    }
  }
  return safe;
}
