import type { Audience } from '../../language/audience.js';
import { gregorianDay } from '../../language/calendars.js';
import { wordsOf } from '../../language/date-words.js';
import { dateParts, formatDate } from '../../language/dates.js';
import { normalizeText } from '../../language/normalize.js';
import { matchesKeyword } from '../../language/phrase-syntax.js';
import { narrow, type Range } from './range.js';
import { readWrittenDate, type DateFields, type WrittenDate } from './written-date.js';
import { daysOf, type YearContext } from './year.js';

const MAX_LENGTH = 80;
const DAY_MS = 86_400_000;
/** Signs of a time, a range, a list or a comparison. */
const NOT_ONE_DAY = /[<>≤≥≠~〜+&→]|\d:\d|^-|-$/;

export interface DateReading {
  /** As `YYYY-MM-DD`: none if the text is not one date, and several if neither the locale nor the range decides. */
  days: string[];
  /** The date that was written, if it is not on the weekday that was written with it. */
  wrongWeekday?: string;
}

export function parseDate(text: string, audience: Audience, now: Date, range: Range): DateReading {
  if (text.length > MAX_LENGTH || NOT_ONE_DAY.test(normalizeText(text))) return { days: [] };
  const { phrases, locale, timeZone } = audience;
  const today = dateParts(now, 'COMPACT', { locale: 'en-US', timeZone });
  const part = (name: string) => Number(today.find(({ type }) => type === name)?.value);
  const thisYear = part('year');
  const offset = [phrases.yesterday, phrases.today, phrases.tomorrow].findIndex((word) => matchesKeyword(text, word));
  if (offset >= 0) {
    const midnight = Date.UTC(thisYear, part('month') - 1, part('day'));
    return { days: [new Date(midnight + (offset - 1) * DAY_MS).toISOString().slice(0, 10)] };
  }

  const context = { locale, thisYear, range };
  const reading = resolveDate(readWrittenDate(text, locale), context);
  if (reading.days.length === 1) return reading;
  const asShown = resolveDate(readAsShown(text, locale), context);
  return asShown.days.length > 0 ? asShown : reading;
}

function resolveDate(written: WrittenDate | undefined, context: YearContext): DateReading {
  if (!written) return { days: [] };
  const resolve = (readings: DateFields[] = []) => readings.flatMap((fields) => daysOf(fields, written, context));
  const usual = resolve(written.usual);
  // Without a year, a usual reading may be missing only because it is out of range.
  const isImpossible = written.usual.every(({ year, month }) => year !== undefined || month > 12);
  const days = narrow(usual.length > 0 || !isImpossible ? usual : resolve(written.unusual), context.range);
  if (written.weekday === undefined) return { days };
  const onWeekday = days.filter((day) => new Date(`${day}T00:00Z`).getUTCDay() === written.weekday);
  return { days: onWeekday, wrongWeekday: onWeekday.length === 0 && days.length === 1 ? days[0] : undefined };
}

/** A date in words exactly as the relay writes it in the locale, whatever that language's grammar does to it. */
function readAsShown(text: string, locale: string): WrittenDate | undefined {
  const words = wordsOf(text);
  const year = words.find((word) => /^\d{4}$/.test(word));
  const days = words.filter((word) => /^\d\d?$/.test(word)).map(Number);
  if (!year || days.length > 3 || words.every((word) => /^\d/.test(word))) return undefined;
  const typed = words.join(' ');
  const all = [...new Set(days)].flatMap((day) =>
    Array.from({ length: 12 }, (_, at) => ({ year, month: at + 1, day })),
  );
  const usual = all.filter(({ month, day }) => {
    const date = gregorianDay('gregory', Number(year), month, day);
    const isShownAs = (style: 'DAY' | 'SHORT' | 'LONG') =>
      wordsOf(formatDate(new Date(`${date ?? ''}T00:00Z`), style, { locale, timeZone: 'UTC' })).join(' ') === typed;
    return date !== undefined && (['DAY', 'SHORT', 'LONG'] as const).some(isShownAs);
  });
  return usual.length > 0 ? { usual, hasMonthName: true } : undefined;
}
