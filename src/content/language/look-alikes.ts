/** Punctuation and spacing outside GSM-7, by what stands in for it. No letter, digit or symbol is listed. */
const LOOK_ALIKES: [RegExp, string][] = [
  [/[‘’‚‛′´]/g, "'"],
  [/[“”„‟″«»]/g, '"'],
  [/[\u2010-\u2015\u2212]/g, '-'],
  [/…/g, '...'],
  [/‹/g, '<'],
  [/›/g, '>'],
  [/[\u2044\u2215]/g, '/'],
  [/[\t\u00a0\u2000-\u200a\u202f\u205f\u3000]/g, ' '],
  [/[\u2028\u2029]/g, '\n'],
  [/[\u00ad\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff]/g, ''],
  // On its own a bullet marks an item. Elsewhere it masks a digit or multiplies.
  [/(?<!\S)[•◦‣⁃](?= )/g, '-'],
  [/•/g, '*'],
];
const FULL_WIDTH = /[！-／：-＠]/g;

export function replaceLookAlikes(text: string): string {
  if (!/[^\n -~]/.test(text)) return text;
  const narrow = text.replace(FULL_WIDTH, (mark) => mark.normalize('NFKC'));
  return LOOK_ALIKES.reduce((result, [pattern, plain]) => result.replace(pattern, plain), narrow);
}
