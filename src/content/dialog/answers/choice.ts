import type { Field } from '../../document/model.js';
import type { Audience } from '../../language/audience.js';
import type { Phrases } from '../../language/phrases.js';
import { folded, loosely, says, shownWord } from '../../language/wording.js';
import { isPaged, markersOf, searchLabels, type Paging } from '../../layout/choices.js';

// The ways a customer picks from a list of choices.

const MAX_SEARCH = 60;

export function choicesOf(field: Field, { phrases }: Audience): { label: string; value: string }[] {
  if (field.kind !== 'toggle') return field.kind === 'choice' ? field.choices : [];
  return [
    { label: shownWord(phrases.yes), value: field.on },
    { label: shownWord(phrases.no), value: field.off },
  ];
}

/** In a paged list, the next page or a search that finds something. */
export function browse(labels: string[], text: string, now: Paging, phrases: Phrases): Paging | undefined {
  if (!isPaged(labels)) return undefined;
  if (says(text, phrases.more)) {
    const hasMoreMatches = now.search !== undefined && isPaged(searchLabels(labels, now.search));
    return now.search && !hasMoreMatches ? {} : { search: now.search, page: (now.page ?? 0) + 1 };
  }
  const search = text.trim();
  return search.length <= MAX_SEARCH && loosely(search) && searchLabels(labels, search).length > 0
    ? { search }
    : undefined;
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
