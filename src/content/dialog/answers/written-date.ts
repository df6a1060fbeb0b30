import { ERA_WORDS, regionOf, type Calendar } from '../../language/calendars.js';
import { dateTokens, dateWordsOf, type DateOrder, type DateWords, type Token } from '../../language/date-words.js';
import { normalizeText } from '../../language/normalize.js';

// Finds which of a text's numbers are the year, the month and the day. Every word and number must have a role.

export interface DateFields {
  /** As typed, since its length matters. */
  year?: string;
  month: number;
  day: number;
}

export interface WrittenDate {
  /** The readings that the locale expects, and those that count only if none of these is a date. */
  usual: DateFields[];
  unusual?: DateFields[];
  hasMonthName?: boolean;
  weekday?: number;
  calendar?: Calendar;
}

/** A number or a name. Spanish `mar` is both a month and a weekday. */
interface Part {
  digits?: string;
  isOrdinal?: boolean;
  month?: number;
  weekday?: number;
  gap: string;
}

const ORDINAL = /^(?:st|nd|rd|th|er)$/;
const MAX_NAME_WORDS = 4;
const LAST_HOUR = 24;
/** How far apart two days of a list are taken to be. */
const NEAR_DAYS = 7;
const WITH_UNITS = /(?<!\d)(?:(\d{1,4}|元) ?[年년] ?)?(\d\d?) ?[月월] ?(\d\d?)(?!\d) ?[日일号號]?/;
const ERA_INITIALS: Record<string, string> = { r: '令和', h: '平成', s: '昭和' };
/** Elsewhere a locale that puts the year first, such as `en-CA` or `sv`, is also written with the year last. */
const YEAR_ALWAYS_FIRST = /^(?:ja|zh|yue|ko|hu|mn)\b/i;
const YEAR_BEFORE_MONTH_NAME = /^(?:hu|mn)\b/i;

export function readWrittenDate(text: string, locale: string): WrittenDate | undefined {
  let typed = normalizeText(text).replace(/^am /, '');
  if (regionOf(locale) === 'JP') typed = typed.replace(/^[rhs](?=\.? ?\d)/, (initial) => ERA_INITIALS[initial] ?? '');
  const units = WITH_UNITS.exec(typed);
  const words = dateWordsOf(locale);
  const tokens = dateTokens(units ? typed.replace(WITH_UNITS, ' ') : typed);
  const [calendar, ...otherEras] = tokens.flatMap((token) => ERA_WORDS.get(token.text) ?? []);
  const withoutEras = tokens.filter((token) => !ERA_WORDS.has(token.text));
  const parts = partsOf(withoutEras, words);
  if (!parts || otherEras.length > 0) return undefined;

  const numbers = parts.filter(({ digits }) => digits);
  const months = numbers.length < 3 && !units ? parts.filter(({ month }) => month) : [];
  const month = months.find(({ weekday }) => weekday === undefined) ?? months.at(-1);
  const [weekday, ...others] = parts.filter((part) => !part.digits && part !== month);
  // A weekday in the middle is counted, as in "the 2nd Monday of March".
  const isAtAnEnd = weekday === parts[0] || weekday === parts.at(-1);
  if (others.length > 0 || (weekday && (weekday.weekday === undefined || !isAtAnEnd))) return undefined;

  const said = { weekday: weekday?.weekday, calendar };
  if (units) {
    const fields = { year: units[1]?.replace('元', '1'), month: Number(units[2]), day: Number(units[3]) };
    return numbers.length === 0 ? { ...said, usual: [fields] } : undefined;
  }
  if (!month) return { ...said, ...inDigits(numbers, words, locale) };
  const dated = parts.filter((part) => part !== weekday);
  return { ...said, usual: withMonthName(dated, month, locale), hasMonthName: true };
}

function partsOf(tokens: Token[], { months, weekdays, fillers }: DateWords): Part[] | undefined {
  const parts: Part[] = [];
  let at = 0;
  for (let token = tokens[at]; token; token = tokens[at]) {
    const { text, gap } = token;
    const words = tokens.slice(at, at + MAX_NAME_WORDS).map((next) => next.text);
    const names = words.map((_, index) => words.slice(0, index + 1).join(' '));
    const length = names.findLastIndex((name) => months.has(name) || weekdays.has(name)) + 1;
    const [name, previous] = [names[length - 1], parts.at(-1)];
    if (/^\d/.test(text)) parts.push({ digits: text, gap });
    else if (previous?.digits && ORDINAL.test(text)) previous.isOrdinal = true;
    else if (name) parts.push({ month: months.get(name), weekday: weekdays.get(name), gap });
    else if (!fillers.has(text)) return undefined;
    at += /^\d/.test(text) ? 1 : Math.max(length, 1);
  }
  return parts;
}

function withMonthName(parts: Part[], name: Part, locale: string): DateFields[] {
  const [first, second, ...more] = parts.filter((part) => part !== name);
  const fields = (day: Part, year?: Part) =>
    /^\d\d?$/.test(day.digits ?? '') && !year?.isOrdinal
      ? [{ year: year?.digits, month: name.month ?? 0, day: Number(day.digits) }]
      : [];
  if (!first || more.length > 0) return [];
  if (!second) return fields(first);
  if ((first.digits?.length ?? 0) > 2) return fields(second, first);
  if (second !== parts.at(-1)) return [];
  if ((second.digits?.length ?? 0) > 2 || second.gap.endsWith("'")) return fields(first, second);

  // Two digits are a year only where they can be neither an hour (`8 Jan 10`) nor a second day (`March 26, 27`).
  const number = Number(second.digits);
  const followsMonth = parts[1] === name;
  const firstGap = parts[1]?.gap;
  const isJoined = /^[-/]$/.test(second.gap) && firstGap === second.gap;
  const daysLater = number - Number(first.digits);
  const mayBeDay = !followsMonth && number <= 31 && daysLater > 0 && daysLater <= NEAR_DAYS;
  const isYear = (number > LAST_HOUR && !mayBeDay) || second.digits?.startsWith('0');
  const isClear = isJoined ? followsMonth || isYear : isYear && !/[-/]/.test(second.gap);
  return isClear && !YEAR_BEFORE_MONTH_NAME.test(locale) ? fields(first, second) : [];
}

function inDigits(numbers: Part[], words: DateWords, locale: string): Pick<WrittenDate, 'usual' | 'unusual'> {
  const typed = numbers.map(({ digits = '' }) => digits);
  const compact = typed.length === 1 ? /^(\d{4})(\d\d)(\d\d)$/.exec(typed.join('')) : undefined;
  const digits = compact?.slice(1) ?? typed;
  // Only a day is written as `25th`.
  const isDay = (roles: string) => numbers.every(({ isOrdinal }, at) => !isOrdinal || roles[at] === 'D');
  const read = (...orders: DateOrder[]) =>
    orders.flatMap((order) => {
      const roles = digits.length === 2 ? order.replace('Y', '') : order;
      const [year, month = '', day = ''] = ['Y', 'M', 'D'].map((role) => digits[roles.indexOf(role)]);
      return month.length <= 2 && day.length <= 2 && isDay(roles)
        ? [{ year, month: Number(month), day: Number(day) }]
        : [];
    });
  if (digits.length < 2 || digits.length > 3) return { usual: [] };

  const { order, separator } = words;
  const [, firstGap = '', secondGap] = numbers.map(({ gap }) => gap);
  // `10-12` may be two days, `10.30` a time, and `3/2 10` a day with its hour.
  const [first = 0, second = 0] = digits.map(Number);
  const isNoRange = first > second && (firstGap === '-' || first > LAST_HOUR);
  if (digits.length === 2 && firstGap !== '/' && firstGap !== separator && !isNoRange) return { usual: [] };
  const hasFullYear = digits.some((number) => number.length > 2);
  if (digits.length === 3 && !hasFullYear && (firstGap !== secondGap || firstGap === ',')) return { usual: [] };

  if ((digits[0]?.length ?? 0) > 2) return { usual: order === 'YDM' ? read('YMD', 'YDM') : read('YMD') };
  if (order === 'DMY') return { usual: read('DMY'), unusual: read('MDY') };
  if (order === 'MDY') return { usual: read('MDY'), unusual: read('DMY') };
  if (!order || hasFullYear) return { usual: read('MDY', 'DMY') };
  return { usual: YEAR_ALWAYS_FIRST.test(locale) ? read('YMD') : read('YMD', 'MDY', 'DMY') };
}
