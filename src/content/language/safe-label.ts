import type { Audience } from './audience.js';
import { normalizeWords } from './normalize.js';
import { fillPhrase } from './phrase-syntax.js';
import { defaultPhrases, type Phrases } from './phrases.js';

/** A customer who sees `❌ Cancel` types `Cancel`. */
const optsOut = (text: string, { alwaysOptsOut }: Audience): boolean =>
  alwaysOptsOut !== undefined && (alwaysOptsOut(text) || alwaysOptsOut(normalizeWords(text)));

/** A label in the channel's other words for it, then in the default ones. */
export const safeWordings = (label: string, phrases: Phrases): string[] =>
  [phrases, defaultPhrases]
    .map(({ safeLabel }) => fillPhrase(safeLabel, { label }))
    .filter((worded) => worded.includes(label));

/** A label as it can be typed: `Choose Cancel` where `Cancel` would opt out. */
export function safeLabel(label: string, audience: Audience): string {
  if (!optsOut(label, audience)) return label;
  return safeWordings(label, audience.phrases).find((worded) => !optsOut(worded, audience)) ?? label;
}
