import type { Field } from '../../document/model.js';
import type { Audience } from '../../language/audience.js';
import { normalizeText, normalizeWords } from '../../language/normalize.js';
import { keywordLabel, matchesKeyword } from '../../language/phrase-syntax.js';
import type { Phrases } from '../../language/phrases.js';
import { isPaged, markersOf, searchLabels, type Paging } from '../../layout/numbered-list.js';

// Matches typed text against a list of choices.

const MAX_SEARCH = 60;

export function choicesOf(field: Field, { phrases }: Audience): { label: string; value: string }[] {
  if (field.kind !== 'toggle') return field.kind === 'choice' ? field.choices : [];
  return [
    { label: keywordLabel(phrases.yes), value: field.on },
    { label: keywordLabel(phrases.no), value: field.off },
  ];
}

/** In a paged list, the next page or a search that finds something. */
export function pageOrSearch(labels: string[], text: string, current: Paging, phrases: Phrases): Paging | undefined {
  if (!isPaged(labels)) return undefined;
  if (matchesKeyword(text, phrases.more)) {
    const hasMoreMatches = current.search !== undefined && isPaged(searchLabels(labels, current.search));
    return current.search && !hasMoreMatches ? {} : { search: current.search, page: (current.page ?? 0) + 1 };
  }
  const search = text.trim();
  return search.length <= MAX_SEARCH && normalizeWords(search) && searchLabels(labels, search).length > 0
    ? { search }
    : undefined;
}

/** Looks a typed text up among labels. It returns undefined if two labels match. */
export function labelFinder(labels: string[]): (text: string) => number | undefined {
  const finders = [(text: string) => text.trim(), normalizeText, normalizeWords].map((normalize) => {
    const index = new Map<string, number | undefined>();
    labels.map(normalize).forEach((label, at) => index.set(label, index.has(label) ? undefined : at));
    index.delete('');
    return (text: string) => index.get(normalize(text));
  });
  return (text) => finders.reduce<number | undefined>((found, find) => found ?? find(text), undefined);
}

function choiceMatcher(labels: string[]): (text: string) => number | undefined {
  const byLabel = labelFinder(labels);
  const byMarker = new Map(markersOf(labels).map((marker, index) => [marker.toLowerCase(), index]));
  return (text) => {
    const [, marker = '', rest = ''] = /^[#(]?0*(\d+|[a-z]+)(?:[.):!]|$| )[ -]*(.*)$/.exec(normalizeText(text)) ?? [];
    const index = byMarker.get(marker);
    const isWhole = index !== undefined && (!rest || normalizeWords(rest) === normalizeWords(labels[index] ?? ''));
    return isWhole ? index : byLabel(text);
  };
}

/** The choice that the whole text names: by its label, its number, or both. A number in a sentence does not count. */
export const matchChoice = (labels: string[], text: string): number | undefined => choiceMatcher(labels)(text);

/** Several choices, such as `3, 1` or `red and blue`, in the list's order. */
export function matchChoices(labels: string[], text: string, phrases: Phrases): number[] | undefined {
  const match = choiceMatcher(labels);
  const isAnd = (word: string) => word === '&' || word === '+' || matchesKeyword(word, phrases.and);
  const all = (parts: string[], parse: (part: string) => number[] | undefined) => {
    const matches = parts.filter((part) => part.trim()).map(parse);
    return matches.length > 0 && matches.every((found) => found !== undefined) ? matches.flat() : undefined;
  };
  // A label may itself hold a comma, an "and" or a space, so a part is split further only if it matches no choice.
  const splitters = [
    (part: string) => part.split(/[,;、，\n]/),
    (part: string) => part.replace(/\S+/g, (word) => (isAnd(word) ? '\n' : word)).split('\n'),
    (part: string) => part.split(/\s/),
  ];
  const parse = (part: string, depth: number): number[] | undefined => {
    const whole = match(part);
    const split = splitters[depth];
    return whole === undefined ? split && all(split(part), (piece) => parse(piece, depth + 1)) : [whole];
  };
  const matches = parse(text, 0);
  return matches && [...new Set(matches)].sort((a, b) => a - b);
}
