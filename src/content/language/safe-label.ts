import type { Audience } from './audience.js';
import { normalizeWords } from './normalize.js';
import { fillPhrase } from './phrase-syntax.js';
import { defaultPhrases } from './phrases.js';

/** A customer who sees `❌ Cancel` types `Cancel`. */
const optsOut = (text: string, { alwaysOptsOut }: Audience): boolean =>
  alwaysOptsOut !== undefined && (alwaysOptsOut(text) || alwaysOptsOut(normalizeWords(text)));

/** A label as it can be typed: `Choose Cancel` where `Cancel` would opt out. */
export function safeLabel(label: string, audience: Audience): string {
  if (!optsOut(label, audience)) return label;
  const worded = fillPhrase(audience.phrases.safeLabel, { label });
  return worded.includes(label) && !optsOut(worded, audience)
    ? worded
    : fillPhrase(defaultPhrases.safeLabel, { label });
}
