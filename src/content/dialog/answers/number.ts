import { normalizeText } from '../../language/normalize.js';
import { separatorsOf } from '../../language/numbers.js';

/** Cents are left out: `50¢` is not 50. */
const NUMBER = /^([+-]?) ?(?:(?!¢)\p{Sc})? ?([\d.,٫' ]*\d)\.? ?(?:(?!¢)[\p{Sc}%٪])?$/u;
/** Thousands, also as India groups them. */
const GROUPED = /^[1-9](?:\d{0,2}([.,' ])\d{3}(?:\1\d{3})*|\d{0,2}(?:,\d\d)+,\d{3})$/;
const MAX_LENGTH = 40;

/**
 * The numbers that a text such as `1.5`, `1,5`, `1 500` or `$1,500.25` can mean. Only one separator before three
 * digits depends on the locale, and gives two numbers where the locale would not write it so.
 */
export function parseNumber(text: string, locale: string): string[] {
  const typed = normalizeText(text).replaceAll('٬', ' ');
  const [, sign = '', digits] = (typed.length <= MAX_LENGTH && NUMBER.exec(typed)) || [];
  if (!digits) return [];
  const [, whole = '', point = '', fraction = ''] = /^(.*)([.,٫])(\d+)$/.exec(digits) ?? [];
  const isInteger = (part: string) => /^\d*$/.test(part) || GROUPED.test(part);
  const [asWhole, asDecimal] = [canonical(sign, digits, ''), canonical(sign, whole, fraction)];

  if (/^[1-9]\d*[.,]\d{3}$/.test(digits)) {
    const local = separatorsOf(locale);
    if (point === local.point) return asDecimal;
    return point === local.group && isInteger(digits) ? asWhole : [...asWhole, ...asDecimal];
  }
  if (isInteger(digits)) return asWhole;
  return point && isInteger(whole) && !whole.includes(point) ? asDecimal : [];
}

function canonical(sign: string, whole: string, fraction: string): string[] {
  const integer = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
  const number = `${integer}.${fraction}`.replace(/\.?0*$/, '');
  // Beyond this, a bot would read other digits than were typed.
  if (Number(number) > Number.MAX_SAFE_INTEGER) return [];
  return [sign === '-' && number !== '0' ? `-${number}` : number];
}
