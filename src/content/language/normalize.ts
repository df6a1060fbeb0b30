import { replaceLookAlikes } from './look-alikes.js';

/** Most text needs none of the Unicode steps. */
const NOT_ASCII = /[^ -~]/;
const DIGIT = /\p{Nd}/u;
const digitValues = new Map<string, string>();

/** Unicode keeps each script's digits together, from 0 to 9. Some scripts' runs follow each other directly. */
function digitValue(digit: string): string {
  let value = digitValues.get(digit);
  if (value === undefined) {
    const code = digit.codePointAt(0) ?? 0;
    let start = code;
    while (DIGIT.test(String.fromCodePoint(start - 1))) start--;
    digitValues.set(digit, (value = String((code - start) % 10)));
  }
  return value;
}

/** Writes the decimal digits of every script, keycaps and the dingbats `❶` to `➓` in ASCII. */
export function asciiDigits(text: string): string {
  return text
    .replace(/(?![0-9])\p{Nd}/gu, digitValue)
    .replace(/(?<=\d)\ufe0f?\u20e3/g, '')
    .replaceAll('🔟', '10')
    .replace(/[❶-➓]/g, (dingbat) => String(((dingbat.charCodeAt(0) - 0x2776) % 10) + 1));
}

/** Removes differences between phone keyboards: letter case, width, digit script, dashes, spacing and direction marks. */
export function normalizeText(text: string): string {
  return (NOT_ASCII.test(text) ? compatibleForm(text) : text).replace(/\s+/g, ' ').trim().toLowerCase();
}

function compatibleForm(text: string): string {
  // NFKC alone would turn `10²` into `102`.
  const separated = replaceLookAlikes(text).replace(/(?<=\p{N})(?=\p{No})/gu, '^');
  return asciiDigits(separated.normalize('NFKC')).replace(/\ufe0e|\ufe0f|\u20e3/g, '');
}

export function withoutAccents(text: string): string {
  if (!NOT_ASCII.test(text)) return text;
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .normalize('NFC');
}

/** `normalizeText` without accents, punctuation and emoji. A number keeps its sign and its decimal point. */
export function normalizeWords(text: string): string {
  const words = withoutAccents(normalizeText(text))
    .replaceAll("'", '')
    .match(/(?:(?<![\p{L}\d])-(?=\d))?(?:[\p{L}\p{M}\d]|(?<=\d)[.,](?=\d))+/gu);
  return words?.join(' ') ?? '';
}
