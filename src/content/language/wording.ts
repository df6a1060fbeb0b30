/** Fills a phrase's `{name}` slots. What is put in is never filled again. */
export function fill(phrase: string, slots: Record<string, string | number>): string {
  return phrase.replace(/\{(\w+)\}/g, (slot, name: string) =>
    Object.hasOwn(slots, name) ? String(slots[name]) : slot,
  );
}

/** The first of a phrase's alternatives. */
export const shownWord = (phrase: string): string => (phrase.split(',')[0] ?? '').trim();

/** A word to type, as a hint writes it. */
export const wordToType = (phrase: string): string => shownWord(phrase).toUpperCase();

/** Whether the customer typed one of a phrase's alternatives. */
export function says(text: string, phrase: string): boolean {
  const typed = loosely(text);
  return typed !== '' && phrase.split(',').some((word) => loosely(word) === typed);
}

/** The zeros of the Arabic, Persian, Devanagari, Bengali and Thai digits. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

/** Without what a phone's keyboard varies: letter case, width, the script of digits, spacing and direction marks. */
export function folded(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\p{Nd}/gu, (digit) => {
      const code = digit.charCodeAt(0);
      const zero = ZEROS.find((first) => code >= first && code < first + 10);
      return zero ? String(code - zero) : digit;
    })
    .replace(/[\u200b\u200e\u200f\u061c]|\ufe0f|\u20e3/g, '')
    .replace(/[‘’]/g, "'")
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase();
}

/** Only the words and numbers, without accents, punctuation or emoji. A number keeps its sign and its point. */
export function loosely(text: string): string {
  const words = folded(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f']/g, '')
    .normalize('NFC')
    .match(/(?:(?<![\p{L}\d])-(?=\d))?(?:[\p{L}\p{M}\d]|(?<=\d)[.,](?=\d))+/gu);
  return words?.join(' ') ?? '';
}
