import type { Choice } from '../../adapters/contract.js';
import type { Phrases } from '../config/phrases.js';
import { fill, folded, loosely, says, wordToType } from '../translate/wording.js';
import { limits } from './limits.js';
import type { Progress } from './model.js';

// A list of choices as text, and the ways a customer picks from it.

export type Paging = Pick<Progress, 'page' | 'search'>;

const MAX_SEARCH = 60;

/** Under `1. 2`, `2. 4` the answer `2` could mean either, so such a list is marked with letters. */
function usesLetters(labels: string[]): boolean {
  return labels.some((label, index) => {
    const number = Number(/^\d+$/.exec(loosely(label))?.[0]);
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

/** The lines of the page on show, and how to answer. A choice keeps its number on every page and in every search. */
export function listing(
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
  let shown = search ? matches(labels, search) : [...labels.keys()];
  if (isPaged(shown)) {
    const total = shown.length;
    const start = (page % Math.ceil(total / limits.choicesPerPage)) * limits.choicesPerPage;
    shown = shown.slice(start, start + limits.choicesPerPage);
    const range = { from: start + 1, to: start + shown.length, total };
    hints.push(fill(phrases.pageHint, { ...range, more: wordToType(phrases.more) }));
  }
  const lines = shown.map((index) => `${markers[index] ?? ''}. ${labels[index] ?? ''}`);
  return { lines: search ? [fill(phrases.matches, { search }), ...lines] : lines, hints };
}

function matches(labels: string[], search: string): number[] {
  const words = loosely(search).split(' ');
  // Latin words match from their start. Other scripts may have no spaces.
  const sought = words.map((word) => (/^[a-z\d]/.test(word) ? ` ${word}` : word));
  return labels.flatMap((label, index) => {
    const text = ` ${loosely(label)}`;
    return sought.every((word) => text.includes(word)) ? [index] : [];
  });
}

/** In a paged list, the next page or a search that finds something. */
export function browse(labels: string[], text: string, now: Paging, phrases: Phrases): Paging | undefined {
  if (!isPaged(labels)) return undefined;
  if (says(text, phrases.more)) {
    const hasMoreMatches = now.search !== undefined && isPaged(matches(labels, now.search));
    return now.search && !hasMoreMatches ? {} : { search: now.search, page: (now.page ?? 0) + 1 };
  }
  const search = text.trim();
  return search.length <= MAX_SEARCH && loosely(search) && matches(labels, search).length > 0 ? { search } : undefined;
}

/** Looks a typed text up among labels. It gives nothing where two labels fit. */
export function labelFinder(labels: string[]): (text: string) => number | undefined {
  const finders = [(text: string) => text.trim(), folded, loosely].map((normal) => {
    const index = new Map<string, number | undefined>();
    labels.map(normal).forEach((label, at) => index.set(label, index.has(label) ? undefined : at));
    index.delete('');
    return (text: string) => index.get(normal(text));
  });
  return (text) => finders.reduce<number | undefined>((found, find) => found ?? find(text), undefined);
}

function picker(labels: string[]): (text: string) => number | undefined {
  const byLabel = labelFinder(labels);
  const byMarker = new Map(markersOf(labels).map((marker, index) => [marker.toLowerCase(), index]));
  return (text) => {
    const [, marker = '', rest = ''] = /^[#(]?0*(\d+|[a-z]+)(?:[.):!]|$| )[ -]*(.*)$/.exec(folded(text)) ?? [];
    const index = byMarker.get(marker);
    const isWhole = index !== undefined && (!rest || loosely(rest) === loosely(labels[index] ?? ''));
    return isWhole ? index : byLabel(text);
  };
}

/** The choice that the whole text names: by its label, its number, or both. A number inside a sentence is none. */
export const pickOne = (labels: string[], text: string): number | undefined => picker(labels)(text);

/** Several choices, such as `3, 1` or `red and blue`, in the list's order. */
export function pickSeveral(labels: string[], text: string, phrases: Phrases): number[] | undefined {
  const pick = picker(labels);
  const and = (word: string) => word === '&' || word === '+' || says(word, phrases.and);
  const all = (parts: string[], read: (part: string) => number[] | undefined) => {
    const picks = parts.filter((part) => part.trim()).map(read);
    return picks.length > 0 && picks.every((found) => found !== undefined) ? picks.flat() : undefined;
  };
  // A label may itself hold a comma, an "and" or a space, so each cut is tried only on what is not yet a choice.
  const cuts = [
    (part: string) => part.split(/[,;、，\n]/),
    (part: string) => part.replace(/\S+/g, (word) => (and(word) ? '\n' : word)).split('\n'),
    (part: string) => part.split(/\s/),
  ];
  const read = (part: string, depth: number): number[] | undefined => {
    const whole = pick(part);
    const cut = cuts[depth];
    return whole === undefined ? cut && all(cut(part), (piece) => read(piece, depth + 1)) : [whole];
  };
  const picks = read(text, 0);
  return picks && [...new Set(picks)].sort((a, b) => a - b);
}
