import type { Audience } from './audience.js';

type LocaleOptions = Pick<Audience, 'locale' | 'timeZone'>;

const MACRO =
  /\{\{(DATE|TIME)\((\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d))(?:, ?(COMPACT|SHORT|LONG))?\)\}\}/g;

const STYLES = {
  COMPACT: { year: 'numeric', month: 'numeric', day: 'numeric' },
  SHORT: { weekday: 'short', year: 'numeric', month: 'short', day: 'numeric' },
  LONG: { weekday: 'long', year: 'numeric', month: 'long', day: 'numeric' },
  TIME: { hour: 'numeric', minute: '2-digit' },
  TIME_PADDED: { hour: '2-digit', minute: '2-digit' },
  MONTH: { month: 'long' },
  WEEKDAY: { weekday: 'long' },
  TIME_12: { hour: 'numeric', hour12: true },
  DAY: { year: 'numeric', month: 'short', day: 'numeric' },
} satisfies Record<string, Intl.DateTimeFormatOptions>;
type DateStyle = keyof typeof STYLES;

/** Making a formatter costs a hundred times more than using one. */
const formatters = new Map<string, Intl.DateTimeFormat>();
const MAX_FORMATTERS = 500;

export function dateParts(
  date: Date,
  style: DateStyle,
  { locale, timeZone }: LocaleOptions,
): Intl.DateTimeFormatPart[] {
  const key = `${style} ${locale} ${timeZone}`;
  let formatter = formatters.get(key);
  if (!formatter) {
    if (formatters.size >= MAX_FORMATTERS) formatters.clear();
    // A card's dates are Gregorian, and a customer types back what they are shown.
    formatter = new Intl.DateTimeFormat(locale, { ...STYLES[style], timeZone, calendar: 'gregory' });
    formatters.set(key, formatter);
  }
  return formatter.formatToParts(date);
}

export function formatDate(date: Date, style: DateStyle, localeOptions: LocaleOptions): string {
  const ordinal = (style === 'SHORT' || style === 'LONG') && /^en(-US)?$/i.test(localeOptions.locale);
  const parts = dateParts(date, style, localeOptions).map(({ type, value }) =>
    ordinal && type === 'day' ? value + ordinalSuffix(Number(value)) : value,
  );
  // Intl writes no-break spaces, which are not in GSM-7.
  return parts.join('').replace(/[\u00a0\u202f]/g, ' ');
}

const ordinalSuffix = (day: number) => (day >= 11 && day <= 13 ? 'th' : (['th', 'st', 'nd', 'rd'][day % 10] ?? 'th'));

/** Whether `YYYY-MM-DD` is a day of the calendar. `Date` alone rolls 30 February over into March. */
export function isCalendarDay(day: string): boolean {
  const date = new Date(`${day}T00:00:00Z`);
  return !Number.isNaN(date.getTime()) && date.toISOString().slice(0, 10) === day;
}

/** Expands `{{DATE(...)}}` and `{{TIME(...)}}`. An invalid one stays as written. */
export function expandDates(text: string, localeOptions: LocaleOptions): string {
  return text.replace(MACRO, (macro, name: string, day: string, time: string, style: DateStyle | undefined) => {
    const date = new Date(day + time);
    if (!isCalendarDay(day) || Number.isNaN(date.getTime()) || (name === 'TIME' && style)) return macro;
    return formatDate(date, name === 'TIME' ? 'TIME' : (style ?? 'COMPACT'), localeOptions);
  });
}
