import { dialledDigits } from './address.js';
import { readTypedAddress } from './typed-address.js';

/** What an operator typed to find a customer: part of an address or a name, a whole number, or a Direct Line id. */
export interface SearchTerm {
  /** In lower case and without accents. Of a number, the digits that its international form would hold. */
  text: string;
  /** The whole numbers that it can be, as dialled digits. */
  numbers: string[];
  directLineId: string | undefined;
  /** One of these is in the stored text of every match that is all ASCII. */
  fragments: [string, string?];
  hasLetters: boolean;
}

/** Letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
  ς: 'σ',
  '’': "'",
};

function fold(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f\u064b-\u0652\p{Cf}]/gu, '')
    .replace(/[^ -~]/g, (letter) => PLAIN[letter] ?? letter)
    .normalize('NFC');
}

/** `regions` are those of the channels that are searched. */
export function searchTermOf(search: string, regions: readonly (string | undefined)[]): SearchTerm {
  const folded = fold(search).trim();
  // People write a number with spaces, and with a 0 or 00 in place of the plus and the country's code.
  const digits = /^\+?[\d ()./-]+$/.test(folded) ? folded.replace(/(?<=\d ?)\(0\)|\D/g, '') : '';
  const text = digits ? digits.replace(/^0{1,2}(?=\d{4})/, '') : folded;
  const numbers = regions.flatMap((region) => {
    const typed = readTypedAddress(search, region);
    return (typed.kind === 'number' && dialledDigits(typed.address)) || [];
  });
  // An activity's id is its conversation's, a bar and a number.
  const directLineId = /^([\w-]{8,})(\|\d+)?$/.exec(search)?.[1];
  return { text, numbers, directLineId, fragments: [text, numbers[0]?.slice(-6)], hasLetters: /\p{L}|'/u.test(text) };
}

export function matchesTerm(
  { addresses, name = '', directLineIds }: { addresses: string[]; name: string | undefined; directLineIds: string[] },
  { text, numbers, directLineId }: SearchTerm,
): boolean {
  return (
    [...addresses, name].some((field) => fold(field).includes(text)) ||
    addresses.some((address) => numbers.includes(dialledDigits(address) ?? '')) ||
    directLineIds.some((id) => id === directLineId)
  );
}
