import { dateParts } from './dates.js';
import { normalizeText } from './normalize.js';
import { perLocale } from './per-locale.js';

export interface TimeWords {
  /** Whether the locale writes times with a day period, as in `2:30 PM`. */
  twelveHour: boolean;
  /** Whether its people also write `2:30` for the afternoon, although its clock has 24 hours. */
  mixesClocks: boolean;
  /** Each day period with the hours that it covers, the longest name first. */
  periods: [name: string, hours: Set<number>][];
  /** Words that the locale writes around the numbers, and that say nothing of the time. */
  fillers: string[];
}

export const timeWordsOf = perLocale((locale): TimeWords => {
  const periods = new Map<string, Set<number>>();
  const fillers = new Set<string>();
  let twelveHour = false;
  for (const style of ['TIME', 'TIME_12'] as const) {
    for (let hour = 0; hour < 24; hour++) {
      const date = new Date(Date.UTC(2000, 0, 1, hour, 30));
      for (const { type, value } of dateParts(date, style, { locale, timeZone: 'UTC' })) {
        const name = normalizeText(value);
        if (type === 'literal' && style === 'TIME' && /\p{L}/u.test(name) && name !== 'h') fillers.add(name);
        if (type !== 'dayPeriod') continue;
        twelveHour ||= style === 'TIME';
        periods.set(name, (periods.get(name) ?? new Set<number>()).add(hour));
      }
    }
  }
  const mixesClocks = !twelveHour && /^(?:en|es)\b/i.test(locale) && !new Intl.Locale(locale).hourCycle;
  return {
    twelveHour,
    mixesClocks,
    periods: [...periods].sort(([a], [b]) => b.length - a.length),
    fillers: [...fillers],
  };
});
