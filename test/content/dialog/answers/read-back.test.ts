import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseTypedAnswer } from '../../../../src/content/dialog/answers/field.js';
import { formatValue } from '../../../../src/content/dialog/answers/format.js';
import { audienceFor } from '../../../../src/content/index.js';
import { formatDate } from '../../../../src/content/language/dates.js';
import { pickedText, submittedValue } from '../../support.js';

const NOW = new Date('2027-01-15T12:00Z');
const LOCALES = Intl.DateTimeFormat.supportedLocalesOf(
  `en-US en-GB en-CA en-AU en-IN en-ZA es-ES es-MX es-CO pt-BR pt-PT fr-FR fr-CA de-DE de-CH it nl da fi sv nb is et lv lt
  pl cs sk hu ro bg hr sr sl mk sq el tr ru uk be kk uz az hy ka he ar-SA ar-EG ar-MA ar-SY fa-IR fa-AF ps ur hi bn mr ta te
  ml kn gu pa si th-TH lo km my vi id ms fil zh-CN zh-TW zh-HK ja-JP ko mn am sw zu yo eu ca gl cy ga dz bo ee
  ja-JP-u-ca-japanese th-TH-u-nu-thai en-GB-u-hc-h12`.split(/\s+/),
);
const days = fc
  .date({ min: new Date('1900-01-01'), max: new Date('2099-12-31'), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10));
const times = fc.nat(1439).map((minutes) => new Date(minutes * 60_000).toISOString().slice(11, 16));
const numbers = fc
  .tuple(fc.integer({ min: -9_999_999, max: 9_999_999 }), fc.nat(4))
  .map(([digits, places]) => String(digits / 10 ** places));

function read(kind, text, locale) {
  const field = { kind, id: 'x', card: 0, section: 0, label: 'x' };
  const answer = parseTypedAnswer(field, text, audienceFor({ channel: 'sms', locale }), NOW);
  return 'value' in answer ? answer.value : undefined;
}

describe('what the relay shows is read back as the same value', () => {
  it.each(LOCALES)('in %s', (locale) => {
    fc.assert(
      fc.property(days, times, numbers, (date, time, number) => {
        for (const [kind, value] of Object.entries({ date, time, number }) as ['date', string][]) {
          const shown = formatValue(kind, value, locale);
          expect([shown, read(kind, shown, locale)]).toEqual([shown, value]);
        }
        for (const style of ['COMPACT', 'SHORT', 'LONG'] as const) {
          const shown = formatDate(new Date(date), style, { locale, timeZone: 'UTC' });
          expect([shown, read('date', shown, locale)]).toEqual([shown, date]);
        }
      }),
      { seed: 20_270_115, numRuns: 12 },
    );
  });
});

it.each([
  ['th-TH', 'buddhist'],
  ['ar-SA', 'islamic-umalqura'],
  ['fa-IR', 'persian'],
  ['zh-TW', 'roc'],
  ['ja-JP', 'japanese'],
])('a date that a phone in %s writes in the %s calendar is converted', (locale, calendar) => {
  const format = new Intl.DateTimeFormat(locale, { calendar, timeZone: 'UTC' });
  fc.assert(
    fc.property(
      days.filter((day) => day >= '1930'),
      (day) => {
        expect(read('date', format.format(new Date(day)), locale)).toBe(day);
      },
    ),
    { seed: 20_270_115, numRuns: 100 },
  );
});

it('the digits of every numbering system count in every reader', () => {
  for (const numberingSystem of Intl.supportedValuesOf('numberingSystem')) {
    const digit = new Intl.NumberFormat('en', { numberingSystem });
    const typed = (text) => text.replace(/\d/g, (ascii) => digit.format(Number(ascii)));
    if (!/^\p{Nd}$/u.test(typed('2'))) continue;
    expect([
      pickedText(['Red', 'Green'], typed('2')),
      submittedValue('Number', typed('1234567890'), 'en-US'),
      submittedValue('Date', typed('3/25/2027'), 'en-US'),
      submittedValue('Time', typed('14:30'), 'en-US'),
      submittedValue('Toggle', typed('1'), 'en-US'),
    ]).toEqual(['value 2', '1234567890', '2027-03-25', '14:30', 'true']);
  }
});
