import type { Audience } from '../../language/audience.js';
import { dateParts, isCalendarDay } from '../../language/dates.js';
import { normalizeWords } from '../../language/normalize.js';
import { matchesKeyword } from '../../language/phrase-syntax.js';

const MAX_LENGTH = 60;
const NAMING_STYLES = ['LONG', 'SHORT', 'DAY', 'MONTH'] as const;
const DAY_MS = 86_400_000;
/** A two-digit year is at most this far ahead. */
const YEARS_AHEAD = 20;
/** Words between the parts of a written date, in the commoner languages. */
const FILLERS = /^(?:st|nd|rd|th|of|the|on|le|er|el|de|del|am|den|[年月日])$/;

/** Thai shortens a month with dots inside the word. */
const tokensOf = (text: string): string[] =>
  normalizeWords(text.replace(/(?<=\p{sc=Thai})\./gu, '')).match(/\d+|[\p{L}\p{M}]+/gu) ?? [];

const dayOf = (year: number, month: number, day: number) =>
  `${String(year).padStart(4, '0')}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;

/**
 * The days, as `YYYY-MM-DD`, that a text can mean: none if it is not a date, and two if the locale leaves
 * `3/2/2027` ambiguous. A date without its year counts only if `fits` leaves one year.
 */
export function parseDate(text: string, audience: Audience, now: Date, fits: (day: string) => boolean): string[] {
  if (text.length > MAX_LENGTH) return [];
  const { phrases, locale, timeZone } = audience;
  const today = dateParts(now, 'COMPACT', { locale: 'en-US', timeZone });
  const part = (name: string) => Number(today.find(({ type }) => type === name)?.value);
  const thisYear = part('year');
  const offset = [phrases.yesterday, phrases.today, phrases.tomorrow].findIndex((word) => matchesKeyword(text, word));
  if (offset >= 0) {
    const midnight = Date.UTC(thisYear, part('month') - 1, part('day'));
    return [new Date(midnight + (offset - 1) * DAY_MS).toISOString().slice(0, 10)];
  }

  const tokens = tokensOf(text);
  const numbers = tokens.filter((token) => /^\d/.test(token));
  const words = tokens.filter((token) => !/^\d/.test(token) && !FILLERS.test(token));
  const { months, others } = dateWordsIn(locale);
  const month = words.map((word) => months.get(word)).findLast(Boolean);
  if (!words.every((word) => months.has(word) || others.has(word))) return [];

  const yearsOf = (digits: string | undefined): number[] => {
    if (digits === undefined) return Array.from({ length: 21 }, (_, index) => thisYear - 10 + index);
    if (digits.length === 4) return [Number(digits)];
    const year = thisYear - (thisYear % 100) + Number(digits);
    return digits.length === 2 ? [year > thisYear + YEARS_AHEAD ? year - 100 : year] : [];
  };
  const candidates = (year: string | undefined, monthOf: string | number | undefined, day: string | undefined) => {
    const days = yearsOf(year)
      .map((full) => dayOf(full, Number(monthOf), Number(day)))
      .filter((candidate) => isCalendarDay(candidate) && (year !== undefined || fits(candidate)));
    return days.length === 1 ? days : [];
  };

  const [a, b, c] = numbers;
  if (numbers.length > (month ? 2 : 3)) return [];
  if (month) return a?.length === 4 ? candidates(a, month, b) : candidates(b, month, a);
  if (a?.length === 8 && !b) return candidates(a.slice(0, 4), a.slice(4, 6), a.slice(6));
  if (a?.length === 4) return candidates(a, b, c);
  const order = firstDatePart(locale);
  if (order === 'year' && c?.length !== 4) return c ? candidates(a, b, c) : candidates(undefined, a, b);
  const [monthFirst, dayFirst] = [candidates(c, a, b), candidates(c, b, a)];
  const byLocale = order === 'month' ? monthFirst : order === 'day' ? dayFirst : [];
  return byLocale.length > 0 ? byLocale : [...new Set([...monthFirst, ...dayFirst])];
}

/** Which part a numeric date begins with. English without a region does not say. */
function firstDatePart(locale: string): string | undefined {
  if (locale.toLowerCase() === 'en') return undefined;
  return dateParts(new Date(0), 'COMPACT', { locale, timeZone: 'UTC' }).find(({ type }) => type !== 'literal')?.type;
}

/**
 * The words of written dates, in English and in the locale: the months, with every prefix that only one month
 * has, and the others, such as weekdays.
 */
function dateWordsIn(locale: string): { months: Map<string, number>; others: Set<string> } {
  const months = new Map<string, number>();
  const others = new Set<string>();
  for (const language of ['en-US', locale]) {
    const own = new Map<string, number>();
    for (let month = 1; month <= 12; month++) {
      // The first days of a year's months fall on all seven weekdays.
      const date = new Date(Date.UTC(2001, month - 1));
      const parts = NAMING_STYLES.flatMap((style) => dateParts(date, style, { locale: language, timeZone: 'UTC' }));
      for (const { type, value } of parts) {
        const words = tokensOf(value);
        for (const word of words) others.add(word);
        const name = type === 'month' && words.length === 1 ? words.join('') : '';
        for (let length = Math.min(3, name.length); length <= name.length; length++) {
          const prefix = name.slice(0, length);
          own.set(prefix, (own.get(prefix) ?? month) === month ? month : 0);
        }
      }
    }
    for (const [name, month] of own) if (name && month) months.set(name, month);
  }
  return { months, others };
}
