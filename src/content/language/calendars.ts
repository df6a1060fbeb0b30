import { isCalendarDay } from './dates.js';
import { perLocale } from './per-locale.js';

// The calendars in which customers write dates. A card's dates are always Gregorian.

/** Calendars that have the Gregorian months, with what is added to their year. */
const YEAR_OFFSETS = { gregory: 0, buddhist: -543, roc: 1911, reiwa: 2018, heisei: 1988, showa: 1925 };
/** Calendars with months of their own: their first day and the mean lengths of a year and a month, in days. */
const OWN_MONTHS = {
  'islamic-umalqura': { epoch: Date.UTC(622, 6, 19), year: 354.367, month: 29.53 },
  persian: { epoch: Date.UTC(622, 2, 22), year: 365.2422, month: 30.7 },
};
export type Calendar = keyof typeof YEAR_OFFSETS | keyof typeof OWN_MONTHS;

/** Other countries begin the Islamic months by their own sighting of the moon, so their dates are not converted. */
const BY_REGION: Record<string, Calendar[] | undefined> = {
  TH: ['buddhist'],
  TW: ['roc'],
  JP: ['reiwa', 'heisei', 'showa'],
  SA: ['islamic-umalqura'],
  IR: ['persian'],
  AF: ['persian'],
};
const LAST_YEARS: Partial<Record<Calendar, number>> = { heisei: 31, showa: 64 };
const DAY_MS = 86_400_000;
/** How far the mean lengths can be from the true day. */
const SEARCH_DAYS = 5;

/** What a date may say of its calendar, in the form of `dateTokens`. */
export const ERA_WORDS = new Map<string, Calendar>([
  ...['คศ', '西元', '西暦', '公元', 'م'].map((word) => [word, 'gregory'] as const),
  ['พศ', 'buddhist'],
  ['民國', 'roc'],
  ['民国', 'roc'],
  ['令和', 'reiwa'],
  ['平成', 'heisei'],
  ['昭和', 'showa'],
  ['هـ', 'islamic-umalqura'],
  ['ه', 'islamic-umalqura'],
]);

export const regionOf = perLocale((locale) => new Intl.Locale(locale).maximize().region ?? '');

export const hasOwnMonths = (calendar: string | undefined): calendar is keyof typeof OWN_MONTHS =>
  calendar !== undefined && Object.hasOwn(OWN_MONTHS, calendar);

export const calendarsOf = (locale: string): Calendar[] => ['gregory', ...(BY_REGION[regionOf(locale)] ?? [])];

/** The last year of an era that has ended, or else its year at a Gregorian one. */
export const lastYearOf = (calendar: Calendar, year: number): number => LAST_YEARS[calendar] ?? yearIn(calendar, year);

/** The year of the calendar in which most of a Gregorian year falls. */
export function yearIn(calendar: Calendar, year: number): number {
  if (!hasOwnMonths(calendar)) return year - YEAR_OFFSETS[calendar];
  const { epoch, year: length } = OWN_MONTHS[calendar];
  return Math.floor((Date.UTC(year, 6) - epoch) / DAY_MS / length) + 1;
}

const formatterOf = perLocale(
  (locale) => new Intl.DateTimeFormat(locale, { year: 'numeric', month: 'numeric', day: 'numeric', timeZone: 'UTC' }),
);

/** A date as Gregorian `YYYY-MM-DD`, if the calendar has it. */
export function gregorianDay(calendar: Calendar, year: number, month: number, day: number): string | undefined {
  if (!(year >= 1 && month >= 1 && month <= 12 && day >= 1 && day <= 31)) return undefined;
  if (!hasOwnMonths(calendar)) {
    const pad = (number: number, length: number) => String(number).padStart(length, '0');
    return [`${pad(year + YEAR_OFFSETS[calendar], 4)}-${pad(month, 2)}-${pad(day, 2)}`].find(isCalendarDay);
  }
  // `Intl` converts only from the Gregorian calendar, so the days around an estimate are tried.
  const mean = OWN_MONTHS[calendar];
  const estimate = Math.round((year - 1) * mean.year + (month - 1) * mean.month + day - 1);
  for (let offset = -SEARCH_DAYS; offset <= SEARCH_DAYS; offset++) {
    const date = new Date(mean.epoch + (estimate + offset) * DAY_MS);
    const parts = formatterOf(`en-u-ca-${calendar}`).formatToParts(date);
    const part = (name: string) => Number(parts.find(({ type }) => type === name)?.value);
    if (part('year') === year && part('month') === month && part('day') === day) {
      return [date.toISOString().slice(0, 10)].find(isCalendarDay);
    }
  }
  return undefined;
}
