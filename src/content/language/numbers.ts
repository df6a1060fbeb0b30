import { perLocale } from './per-locale.js';

/** The locale's decimal point and thousands separator, as they go with the digits 0 to 9. */
export const separatorsOf = perLocale((locale): { point: string; group?: string } => {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1_234_567.5);
  const part = (name: string) => parts.find(({ type }) => type === name)?.value;
  return { point: part('decimal') === ',' ? ',' : '.', group: part('group') };
});

/** A number with the locale's decimal point, and with no grouping or exponent, so that it can be typed back. */
export function formatNumber(value: string, locale: string): string {
  const digits = value.includes('e')
    ? Number(value).toLocaleString('en-US', { useGrouping: false, maximumSignificantDigits: 17 })
    : value;
  return digits.replace('.', separatorsOf(locale).point);
}
