import type { Choice } from '../../../adapters/contract.js';
import { limits } from '../document/limits.js';
import type { Progress } from '../document/model.js';
import type { Audience } from '../language/audience.js';
import { normalizeWords } from '../language/normalize.js';
import { fillPhrase, keywordForHint } from '../language/phrase-syntax.js';
import { markChoices } from './markers.js';

// A list of choices as numbered lines, in pages if it is long.

export type Paging = Pick<Progress, 'page' | 'search'>;

export const isPaged = (choices: unknown[]): boolean => choices.length > limits.unpagedChoices;

/** The current page's lines, and hints on how to answer. A choice keeps its number across pages and searches. */
export function numberedList(
  choices: Choice[],
  { page = 0, search, multiple }: Paging & { multiple?: boolean },
  audience: Audience,
): { lines: string[]; hints: string[] } {
  const labels = choices.map(({ label }) => label);
  const { phrases } = audience;
  const marked = markChoices(labels, audience);
  const [one, several] = marked.hasNumbers
    ? [phrases.replyWithNumber, phrases.replyWithNumbers]
    : [phrases.replyWithLetter, phrases.replyWithLetters];
  const hints = [multiple && labels.length > 1 ? several : one];
  let shown = search ? searchLabels(labels, search) : [...labels.keys()];
  if (isPaged(shown)) {
    const total = shown.length;
    const start = (page % Math.ceil(total / limits.choicesPerPage)) * limits.choicesPerPage;
    shown = shown.slice(start, start + limits.choicesPerPage);
    const range = { from: start + 1, to: start + shown.length, total };
    hints.push(fillPhrase(phrases.pageHint, { ...range, more: keywordForHint(phrases.more) }));
  }
  const lines = shown.map(marked.lineAt);
  return { lines: search ? [fillPhrase(phrases.matches, { search }), ...lines] : lines, hints };
}

export function searchLabels(labels: string[], search: string): number[] {
  const words = normalizeWords(search).split(' ');
  // Latin words match from their start. Other scripts may have no spaces.
  const terms = words.map((word) => (/^[a-z\d]/.test(word) ? ` ${word}` : word));
  return labels.flatMap((label, index) => {
    const text = ` ${normalizeWords(label)}`;
    return terms.every((word) => text.includes(word)) ? [index] : [];
  });
}
