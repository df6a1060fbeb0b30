import { normalizeText } from '../../language/normalize.js';

const NUMBER = /^([+-]?) ?\p{Sc}? ?([\d.,' ]*\d)\.? ?[\p{Sc}%]?$/u;
/** Thousands, also as India groups them. */
const GROUPED = /^[1-9]\d{0,2}(?:([.,' ])(?:\d{2,3}\1)*\d{3})$/;
const MAX_LENGTH = 40;

/** Parses `1.5`, `1,5`, `1 500` and `$1,500.25`. Only `1,500` and `1.500` depend on the locale. */
export function parseNumber(text: string, locale: string): string | undefined {
  const typed = normalizeText(text).replace('−', '-').replace('٫', '.').replaceAll('٬', ' ');
  const [, sign = '', digits] = (typed.length <= MAX_LENGTH && NUMBER.exec(typed)) || [];
  if (!digits) return undefined;
  const [, whole = '', point, fraction = ''] = /^(.*)([.,])(\d+)$/.exec(digits) ?? [];
  const localPoint = (1.5).toLocaleString(locale).includes(',') ? ',' : '.';
  const isWhole = !point || (GROUPED.test(digits) && (point !== localPoint || whole.includes(point)));
  const integer = isWhole ? digits : whole;
  if (!/^\d*$/.test(integer) && (!GROUPED.test(integer) || (!isWhole && integer.includes(point)))) return undefined;
  const number = Number(`${sign}${integer.replace(/\D/g, '')}.${isWhole ? '0' : fraction}`);
  // Beyond this, a number would reach the bot with other digits than were typed.
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? String(number) : undefined;
}
