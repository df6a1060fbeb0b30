import { dateParts } from './dates.js';
import { normalizeText, withoutAccents } from './normalize.js';
import { perLocale } from './per-locale.js';

// How a locale writes dates, as far as `Intl` knows it. English words count in every locale.

export type DateOrder = 'DMY' | 'MDY' | 'YMD' | 'YDM';

export interface DateWords {
  /** By name, as tokens joined with spaces. Months count from 1, and weekdays from 0 for Sunday. */
  months: Map<string, number>;
  weekdays: Map<string, number>;
  /** Words between the parts of a date, which say nothing. */
  fillers: Set<string>;
  /** The order of a date in digits, and what separates them. English without a region has no order. */
  order?: DateOrder;
  separator: string;
}

/** A number or a word, and the punctuation before it. */
export interface Token {
  text: string;
  gap: string;
}

const NAMING_STYLES = ['LONG', 'SHORT', 'DAY', 'MONTH'] as const;
const ORDERS: DateOrder[] = ['DMY', 'MDY', 'YMD', 'YDM'];
const FILLERS = ['of', 'the', 'on', 'le', 'el', 'de', 'del', 'den'];
const MIN_PREFIX = 3;

export function dateTokens(text: string): Token[] {
  // Thai shortens a month with dots inside the word.
  const folded = withoutAccents(normalizeText(text)).replace(/(?<=\p{sc=Thai})\./gu, '');
  let end = 0;
  return [...folded.matchAll(/\d+|[\p{L}\p{M}]+/gu)].map(({ 0: word, index }) => {
    const gap = folded.slice(end, index).replaceAll(' ', '');
    end = index + word.length;
    return { text: word, gap };
  });
}

export const wordsOf = (text: string): string[] => dateTokens(text).map((token) => token.text);

const prefixesOf = (name: string): string[] =>
  Array.from({ length: Math.max(0, name.length - MIN_PREFIX) }, (_, index) => name.slice(0, MIN_PREFIX + index));

/** Drops the names that have two meanings. */
function unambiguous(names: [string, number][]): Map<string, number> {
  const meanings = new Map(names);
  for (const [name, meaning] of names) if (meanings.get(name) !== meaning) meanings.delete(name);
  return meanings;
}

function namesIn(locale: string): Pick<DateWords, 'months' | 'weekdays' | 'fillers'> {
  const months: [string, number][] = [];
  const weekdays: [string, number][] = [];
  const shortMonths: [string, number][] = [];
  const shortWeekdays: [string, number][] = [];
  const fillers = new Set<string>();
  for (let month = 1; month <= 12; month++) {
    // The first days of a year's months fall on all seven weekdays.
    const date = new Date(Date.UTC(2001, month - 1));
    for (const { type, value } of NAMING_STYLES.flatMap((style) =>
      dateParts(date, style, { locale, timeZone: 'UTC' }),
    )) {
      const words = wordsOf(value);
      const [first = ''] = words;
      if (type === 'literal') for (const word of words) fillers.add(word);
      if (!/^\D/.test(first)) continue;
      if (type === 'month') {
        months.push([words.join(' '), month]);
        // Catalan's `de març` is also written without its first word.
        const last = words.at(-1) ?? '';
        if (/^\D/.test(last)) for (const name of [last, ...prefixesOf(last)]) shortMonths.push([name, month]);
      } else if (type === 'weekday') {
        weekdays.push([words.join(' '), date.getUTCDay()]);
        // Other languages' prefixes may be words, such as Polish `nie`.
        for (const name of locale === 'en' ? prefixesOf(first) : [first]) shortWeekdays.push([name, date.getUTCDay()]);
      }
    }
  }
  return {
    months: new Map([...unambiguous(shortMonths), ...unambiguous(months)]),
    weekdays: new Map([...unambiguous(shortWeekdays), ...unambiguous(weekdays)]),
    fillers,
  };
}

export const dateWordsOf = perLocale((locale): DateWords => {
  const [english, own] = [namesIn('en'), namesIn(locale)];
  const parts = dateParts(new Date(0), 'COMPACT', { locale, timeZone: 'UTC' });
  const initials = parts.map(({ type }) => (type === 'literal' ? '' : type.charAt(0).toUpperCase())).join('');
  return {
    months: new Map([...english.months, ...own.months]),
    weekdays: new Map([...english.weekdays, ...own.weekdays]),
    fillers: new Set([...FILLERS, ...own.fillers]),
    order: locale.toLowerCase() === 'en' ? undefined : ORDERS.find((order) => order === initials),
    separator: normalizeText(parts.find(({ type }) => type === 'literal')?.value ?? ''),
  };
});
