import type { Audience } from '../language/audience.js';
import { normalizeText, normalizeWords } from '../language/normalize.js';
import { safeLabel } from '../language/safe-label.js';

// Decides what a customer types for each choice of a list. Stored prompts are read by these rules too, so a change
// that gives a marker to another choice needs a new value of `Prompt.markers`.

/** A list's markers. Each is settled when it is asked for, since only one page of a long list is ever shown. */
export interface MarkedChoices {
  hasNumbers: boolean;
  hasNegatives: boolean;
  /** What picks a choice, such as `2` or `B`. */
  markerAt: (index: number) => string;
  /** The choice that has this marker, in either letter case. */
  indexOf: (marker: string) => number | undefined;
  /** A choice as it is shown, with its marker. */
  lineAt: (index: number) => string;
}

/** The number or letter that a label begins with. `prefix` is set where it is written as a marker, as in `1) Card`. */
interface Own {
  marker: string;
  prefix?: string;
}

const KEYCAP = String.raw`(?:(?:\d\ufe0f?\u20e3){1,3}|🔟|[①-⒛❶-➓])[.)]?`;
const PUNCTUATED = String.raw`[(（[]?(?:\p{Nd}{1,3}|[a-z])(?:[)）\]、]|[.．:：](?!\p{Nd})| ?[-–—=](?! ?\p{Nd}))`;
const PREFIX = new RegExp(String.raw`^(?:${KEYCAP}|${PUNCTUATED})\s*`, 'iu');
/** Not the start of `2.5`, `2:30`, `2-3`, `2 000` or `2pm`. */
const WHOLE_NUMBER = /^[+-]?\d{1,3}(?![\da-z]|[.,:/]\d| ?- ?\d| \d)/;
/** A day may be typed alone for its date, but a month is not. */
const MONTH_THEN_DAY = /^(?:\d\d?\/|0\d-)(?:1[3-9]|2\d|3[01])(?!\d)/;
/** Letters that SMS providers take as keywords, whatever the channel's settings. */
const KEYWORDS = new Set(['TD', 'END', 'YES']);
const MIN_SCALE = 3;

function ownMarker(label: string): Own | undefined {
  if (/^[a-z]{2}/i.test(label)) return undefined;
  const prefix = PREFIX.exec(label)?.[0];
  const marker = /\d+|[a-z]/.exec(normalizeText(prefix ?? ''))?.[0];
  if (marker && isNumeric(marker)) return { marker: String(Number(marker)), prefix };
  // `A-line` and `a.m.` have no marker.
  if (marker && /[\s)\]]$/.test(prefix ?? '')) return { marker: marker.toUpperCase(), prefix };
  const number = WHOLE_NUMBER.exec(normalizeText(label))?.[0];
  return number ? { marker: String(Number(number)) } : undefined;
}

/** `Card` for `1. Card`. */
export const withoutOwnMarker = (label: string): string => label.slice(ownMarker(label)?.prefix?.length ?? 0);

const isNumeric = (marker: string): boolean => /^-?\d/.test(marker);

const position = (index: number) => String(index + 1);

const letters = (index: number): string =>
  (index >= 26 ? letters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));

/** Under `1. 2 adults`, `2. 4 adults` the answer `2` could mean either. */
function clashesWithPositions(labels: string[], number: RegExp): boolean {
  return labels.some((label, index) => {
    if (/^[a-z]/i.test(label) || MONTH_THEN_DAY.test(label)) return false;
    const found = Number(number.exec(normalizeWords(label))?.[0].replace(',', '.'));
    return Number.isInteger(found) && found >= 1 && found <= labels.length && found !== index + 1;
  });
}

/** Whether most labels have numbers of their own: written as markers, or as a scale that counts up or down. */
function areSelfNumbered(labels: string[], numbered: Own[], clashes: boolean): boolean {
  const numbers = numbered.map(({ marker }) => Number(marker));
  if (numbers.length * 2 <= labels.length || new Set(numbers).size < numbers.length) return false;
  if (numbered.every(({ prefix }) => prefix)) return true;
  const counts = (step: number) => numbers.every((number, at) => number === (numbers[0] ?? 0) + at * step);
  const isAllBare = labels.every((label) => /^\d+$/.test(normalizeText(label)));
  return (clashes || numbers.includes(0)) && (numbers.length >= MIN_SCALE || isAllBare) && (counts(1) || counts(-1));
}

function chooseMarkers(labels: string[], own: (Own | undefined)[]): string[] {
  const isLettered = own.filter((found, index) => found && found.marker === letters(index)).length * 2 > labels.length;
  if (isLettered && labels.length > 1) return labels.map((_, index) => letters(index));
  const numbers = own.map((found) => (found && isNumeric(found.marker) ? found : undefined));
  // `1,000` is no 1, but `2.00` is a 2.
  const clashes = clashesWithPositions(labels, /^\d+(?:[.,]\d\d?)?(?![.,]?\d)/);
  const atPositions = numbers.every((found, index) => !found || found.marker === position(index));
  const numbered = numbers.filter((found) => found !== undefined);
  if (!atPositions && areSelfNumbered(labels, numbered, clashes)) {
    let others = 0;
    return numbers.map((found) => found?.marker ?? letters(others++));
  }
  return labels.map((_, index) => (clashes ? letters(index) : position(index)));
}

/** The first rules, by which only a label that is nothing but a number makes a list lettered. */
function legacyMarkers(labels: string[]): string[] {
  const clashes = clashesWithPositions(labels, /^\d+$/);
  return labels.map((_, index) => (clashes ? letters(index) : position(index)));
}

export function markChoices(labels: string[], audience: Audience): MarkedChoices {
  const own = labels.map(ownMarker);
  const markers = audience.legacyMarkers ? legacyMarkers(labels) : chooseMarkers(labels, own);
  const isOwn = markers.map((marker, index) => own[index]?.marker === marker);
  const mostAreOwn = isOwn.filter(Boolean).length * 2 > labels.length;
  const words = markers.every(isNumeric) ? [] : labels.map((label) => normalizeWords(label).toUpperCase());
  const allWords = new Set(audience.legacyMarkers ? [] : words);

  const isTaken = (marker: string, index: number) =>
    KEYWORDS.has(marker) ||
    audience.alwaysOptsOut?.(marker) === true ||
    (allWords.has(marker) && !isNumeric(marker) && marker !== words[index]);
  // A suffix leaves the other markers where they are, also if the channel's keywords change while a list is open.
  const markerAt = (index: number) => {
    const usual = markers[index] ?? '';
    const suffixes = isNumeric(usual) ? ['', 'A', 'B', 'C'] : ['', '1', '2', '3'];
    return usual + (suffixes.find((suffix) => !isTaken(usual + suffix, index)) ?? '');
  };

  return {
    hasNumbers: markers.some(isNumeric),
    hasNegatives: markers.some((marker) => marker.startsWith('-')),
    markerAt,
    indexOf(typed) {
      const marker = typed.toUpperCase();
      const index = markers.findLastIndex((usual, at) => marker.startsWith(usual) && markerAt(at) === marker);
      return index < 0 ? undefined : index;
    },
    lineAt(index) {
      const [label = '', marker, prefix = ''] = [labels[index], markerAt(index), own[index]?.prefix];
      const shown = prefix + safeLabel(label.slice(prefix.length), audience);
      const standsAlone = marker === markers[index] && isOwn[index] && (prefix ? true : mostAreOwn && shown === label);
      return standsAlone ? shown : `${marker}. ${shown}`;
    },
  };
}
