import { calendarsOf, gregorianDay, hasOwnMonths, lastYearOf, regionOf, yearIn } from '../../language/calendars.js';
import type { Calendar } from '../../language/calendars.js';
import { isWithin, type Range } from './range.js';
import type { DateFields, WrittenDate } from './written-date.js';

// Decides which year, of which calendar, a written date means.

export interface YearContext {
  locale: string;
  thisYear: number;
  range: Range;
}

/** Two digits are a coming year up to `SOON` years ahead, a past one beyond `AHEAD`, and either in between. */
const [SOON, AHEAD] = [10, 20];
/** Any other year is taken for a slip, a time such as `1030`, or a year of an unknown calendar. */
const EARLIEST = 1600;
const EARLIEST_AFTER_MONTH_NAME = 1900;
const MAX_YEARS_AHEAD = 100;

type Said = Pick<WrittenDate, 'calendar' | 'hasMonthName'>;

/** The Gregorian days that a year, a month and a day can mean. */
export function daysOf(fields: DateFields, said: Said, context: YearContext): string[] {
  const { locale, thisYear, range } = context;
  // The months that have names here are Gregorian.
  const calendars = (said.calendar ? [said.calendar] : calendarsOf(locale)).filter(
    (calendar) => !(said.hasMonthName && hasOwnMonths(calendar)),
  );
  const inYears = (calendar: Calendar, years: number[]) =>
    years.flatMap((year) => gregorianDay(calendar, year, fields.month, fields.day) ?? []);

  if (fields.year === undefined) {
    const days = calendars.flatMap((calendar) => inYears(calendar, yearsInRange(calendar, range)));
    const allowed = [...new Set(days)].filter((day) => isWithin(day, range));
    return allowed.length === 1 ? allowed : [];
  }
  const { year } = fields;
  const days = calendars.flatMap((calendar) => inYears(calendar, fullYears(year, calendar, said, thisYear)));
  // Nepal's calendar is 57 years ahead, and `Intl` cannot convert it.
  const ahead = regionOf(locale) === 'NP' && !said.hasMonthName ? SOON : MAX_YEARS_AHEAD;
  const earliest = said.hasMonthName ? EARLIEST_AFTER_MONTH_NAME : EARLIEST;
  const likely = days.filter((day) => yearOf(day) >= earliest && yearOf(day) <= thisYear + ahead);
  if (likely.length > 0) return likely;
  // An input may ask for an unlikely year by naming it.
  return days.filter((day) => isWithin(day, range) && (yearOf(day) < earliest ? range.min : range.max));
}

const yearOf = (day: string) => Number(day.slice(0, 4));

/** A date without its year needs a range with two ends, which are near each other. */
function yearsInRange(calendar: Calendar, { min, max }: Range): number[] {
  if (!min || !max || yearOf(max) - yearOf(min) > SOON) return [];
  const first = yearIn(calendar, yearOf(min)) - 1;
  return Array.from({ length: yearOf(max) - yearOf(min) + 3 }, (_, index) => first + index);
}

function fullYears(digits: string, calendar: Calendar, said: Said, thisYear: number): number[] {
  const typed = Number(digits);
  const current = yearIn(calendar, thisYear);
  // An era that began in the last century or this one has short years.
  if (current < 1000) {
    if (digits.length > 3) return [];
    if (said.calendar) return [typed];
    const lead = typed - (thisYear % 100);
    if (digits.length === 2 && lead >= -1 && lead <= SOON) return [];
    return digits.length > 1 && typed <= lastYearOf(calendar, thisYear + AHEAD) ? [typed] : [];
  }
  if (digits.length !== 2) return digits.length === 4 ? [typed] : [];
  const coming = current + ((typed - (current % 100) + 100) % 100);
  const lead = coming - current;
  return [...(lead <= AHEAD ? [coming] : []), ...(lead > SOON ? [coming - 100] : [])];
}
