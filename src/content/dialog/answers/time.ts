import type { Audience } from '../../language/audience.js';
import { dateParts } from '../../language/dates.js';
import { normalizeText } from '../../language/normalize.js';
import { matchesKeyword } from '../../language/phrase-syntax.js';

const CLOCK = /^(?:at )?(\d{1,2})(?: ?([:.h時]) ?| )?(\d\d)?(?::00|分)? ?(h|hrs|uhr|o'?clock)?$/;
const pad = (number: number) => String(number).padStart(2, '0');

/** Parses `2pm`, `14:30`, `14h30`, `1430` and `noon` as `HH:MM`. `fits` picks morning or afternoon where it can. */
export function parseTime(text: string, audience: Audience, fits: (time: string) => boolean): string | undefined {
  if (matchesKeyword(text, audience.phrases.noon)) return '12:00';
  if (matchesKeyword(text, audience.phrases.midnight)) return '00:00';
  const { clock, period } = splitDayPeriod(normalizeText(text), audience.locale);
  const [, hours, separator, minutes, unit] = CLOCK.exec(clock.replace(/[.!]$/, '').trim()) ?? [];
  const [hour, minute] = [Number(hours), Number(minutes ?? 0)];
  if (!hours || hour > 23 || minute > 59) return undefined;

  const [morning, afternoon] = [0, 12].map((start) => `${pad((hour % 12) + start)}:${pad(minute)}`);
  if (period === 'am') return hour > 12 ? undefined : morning;
  if (period === 'pm') return afternoon;
  const asTyped = `${pad(hour)}:${pad(minute)}`;
  if (hour > 12 || hours.startsWith('0')) return asTyped;
  const fitting = [morning, afternoon].filter((time) => time && fits(time));
  if (fitting.length === 1) return fitting[0];
  // A bare "9" may be either. With its minutes or a unit, it is a time on the 24-hour clock.
  return minutes || separator || (unit && !unit.startsWith('o')) ? asTyped : undefined;
}

function splitDayPeriod(text: string, locale: string): { clock: string; period?: 'am' | 'pm' } {
  const english = /(?<=[\d ])([ap])\.? ?(?:m\.?)?$/.exec(text);
  if (english) return { clock: text.slice(0, english.index), period: english[1] === 'a' ? 'am' : 'pm' };
  for (const [period, hour] of [['am', 9] as const, ['pm', 15] as const]) {
    const parts = dateParts(new Date(Date.UTC(2000, 0, 1, hour)), 'TIME_12', { locale, timeZone: 'UTC' });
    const word = normalizeText(parts.find(({ type }) => type === 'dayPeriod')?.value ?? '');
    if (word && text.includes(word)) return { clock: text.replace(word, ''), period };
  }
  return { clock: text };
}
