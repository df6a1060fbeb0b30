/** The zeros of the Arabic, Persian, Devanagari, Bengali and Thai digits. */
const ZEROS = [0x660, 0x6f0, 0x966, 0x9e6, 0xe50];

/** Removes differences between phone keyboards: letter case, width, digit script, spacing and direction marks. */
export function normalizeText(text: string): string {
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

/** `normalizeText` without accents, punctuation and emoji. A number keeps its sign and its decimal point. */
export function normalizeWords(text: string): string {
  const words = normalizeText(text)
    .normalize('NFD')
    .replace(/[\u0300-\u036f']/g, '')
    .normalize('NFC')
    .match(/(?:(?<![\p{L}\d])-(?=\d))?(?:[\p{L}\p{M}\d]|(?<=\d)[.,](?=\d))+/gu);
  return words?.join(' ') ?? '';
}
