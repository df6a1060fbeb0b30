import type { Audience } from '../../language/audience.js';
import { dateParts, isCalendarDay } from '../../language/dates.js';
import { loosely, says } from '../../language/wording.js';

const MAX_LENGTH = 60;
const NAMING_STYLES = ['LONG', 'SHORT', 'DAY', 'MONTH'] as const;
const DAY_MS = 86_400_000;
/** A two-digit year is at most this far ahead. */
const YEARS_AHEAD = 20;
/** What stands between the parts of a written date, in the commoner languages. */
const FILLERS = /^(?:st|nd|rd|th|of|the|on|le|er|el|de|del|am|den|[年月日])$/;

/** Thai shortens a month with points inside the word. */
const tokensOf = (text: string): string[] =>
  loosely(text.replace(/(?<=\p{sc=Thai})\./gu, '')).match(/\d+|[\p{L}\p{M}]+/gu) ?? [];

const dayOf = (year: number, month: number, day: number) =>
  `${String(year).padStart(4, '0')}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;

/**
 * The days, as `YYYY-MM-DD`, that a text can mean: none if it is no date, and two if `3/2/2027` is not settled
 * by the locale. A date without its year counts only if `fits` leaves one year.
 */
export function readDate(text: string, audience: Audience, now: Date, fits: (day: string) => boolean): string[] {
  if (text.length > MAX_LENGTH) return [];
  const { phrases, locale, timeZone } = audience;
  const today = dateParts(now, 'COMPACT', { locale: 'en-US', timeZone });
  const part = (name: string) => Number(today.find(({ type }) => type === name)?.value);
  const thisYear = part('year');
  const offset = [phrases.yesterday, phrases.today, phrases.tomorrow].findIndex((word) => says(text, word));
  if (offset >= 0) {
    const midnight = Date.UTC(thisYear, part('month') - 1, part('day'));
    return [new Date(midnight + (offset - 1) * DAY_MS).toISOString().slice(0, 10)];
  }

  const tokens = tokensOf(text);
  const numbers = tokens.filter((token) => /^\d/.test(token));
  const words = tokens.filter((token) => !/^\d/.test(token) && !FILLERS.test(token));
  const { months, others } = namesIn(locale);
  const month = words.map((word) => months.get(word)).findLast(Boolean);
  if (!words.every((word) => months.has(word) || others.has(word))) return [];

  const yearsOf = (digits: string | undefined): number[] => {
    if (digits === undefined) return Array.from({ length: 21 }, (_, index) => thisYear - 10 + index);
    if (digits.length === 4) return [Number(digits)];
    const year = thisYear - (thisYear % 100) + Number(digits);
    return digits.length === 2 ? [year > thisYear + YEARS_AHEAD ? year - 100 : year] : [];
  };
  const reading = (year: string | undefined, monthOf: string | number | undefined, day: string | undefined) => {
    const days = yearsOf(year)
      .map((full) => dayOf(full, Number(monthOf), Number(day)))
      .filter((candidate) => isCalendarDay(candidate) && (year !== undefined || fits(candidate)));
    return days.length === 1 ? days : [];
  };

  const [a, b, c] = numbers;
  if (numbers.length > (month ? 2 : 3)) return [];
  if (month) return a?.length === 4 ? reading(a, month, b) : reading(b, month, a);
  if (a?.length === 8 && !b) return reading(a.slice(0, 4), a.slice(4, 6), a.slice(6));
  if (a?.length === 4) return reading(a, b, c);
  const order = orderIn(locale);
  if (order === 'year' && c?.length !== 4) return c ? reading(a, b, c) : reading(undefined, a, b);
  const [monthFirst, dayFirst] = [reading(c, a, b), reading(c, b, a)];
  const settled = order === 'month' ? monthFirst : order === 'day' ? dayFirst : [];
  return settled.length > 0 ? settled : [...new Set([...monthFirst, ...dayFirst])];
}

/** Which part a numeric date begins with. English without a region does not say. */
function orderIn(locale: string): string | undefined {
  if (locale.toLowerCase() === 'en') return undefined;
  return dateParts(new Date(0), 'COMPACT', { locale, timeZone: 'UTC' }).find(({ type }) => type !== 'literal')?.type;
}

/**
 * The words of written dates, in English and in the locale: the months, with every beginning that only one month
 * has, and the others, such as weekdays.
 */
function namesIn(locale: string): { months: Map<string, number>; others: Set<string> } {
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
          const beginning = name.slice(0, length);
          own.set(beginning, (own.get(beginning) ?? month) === month ? month : 0);
        }
      }
    }
    for (const [name, month] of own) if (name && month) months.set(name, month);
  }
  return { months, others };
}
