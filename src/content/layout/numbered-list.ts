import type { Choice } from '../../../adapters/contract.js';
import { limits } from '../document/limits.js';
import type { Progress } from '../document/model.js';
import { normalizeWords } from '../language/normalize.js';
import { fillPhrase, keywordForHint } from '../language/phrase-syntax.js';
import type { Phrases } from '../language/phrases.js';

// A list of choices as numbered lines, in pages if it is long.

export type Paging = Pick<Progress, 'page' | 'search'>;

/** Under `1. 2`, `2. 4` the answer `2` could mean either, so such a list is marked with letters. */
function usesLetters(labels: string[]): boolean {
  return labels.some((label, index) => {
    const number = Number(/^\d+$/.exec(normalizeWords(label))?.[0]);
    return number >= 1 && number <= labels.length && number !== index + 1;
  });
}

const letters = (index: number): string =>
  (index >= 26 ? letters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

export function markersOf(labels: string[]): string[] {
  const lettered = usesLetters(labels);
  return labels.map((_, index) => (lettered ? letters(index) : String(index + 1)));
}

export const isPaged = (choices: unknown[]): boolean => choices.length > limits.unpagedChoices;

/** The current page's lines, and hints on how to answer. A choice keeps its number across pages and searches. */
export function numberedList(
  choices: Choice[],
  { page = 0, search, multiple }: Paging & { multiple?: boolean },
  phrases: Phrases,
): { lines: string[]; hints: string[] } {
  const labels = choices.map(({ label }) => label);
  const markers = markersOf(labels);
  const [one, several] =
    markers[0] === 'A'
      ? [phrases.replyWithLetter, phrases.replyWithLetters]
      : [phrases.replyWithNumber, phrases.replyWithNumbers];
  const hints = [multiple && labels.length > 1 ? several : one];
  let shown = search ? searchLabels(labels, search) : [...labels.keys()];
  if (isPaged(shown)) {
    const total = shown.length;
    const start = (page % Math.ceil(total / limits.choicesPerPage)) * limits.choicesPerPage;
    shown = shown.slice(start, start + limits.choicesPerPage);
    const range = { from: start + 1, to: start + shown.length, total };
    hints.push(fillPhrase(phrases.pageHint, { ...range, more: keywordForHint(phrases.more) }));
  }
  const lines = shown.map((index) => `${markers[index] ?? ''}. ${labels[index] ?? ''}`);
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
