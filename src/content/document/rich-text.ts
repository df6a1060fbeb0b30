import type { Capabilities } from '../../../adapters/contract.js';
import { defaultPhrases } from '../language/phrases.js';
import { crossedOut, MARKS, withMark } from './marks.js';
import type { RichText, Style } from './model.js';

/** Longer than any table heading that is worth repeating on every row. */
const MAX_HEADING = 80;

export function formatRichText(
  rich: RichText,
  markup: Capabilities['markup'],
  phrases = defaultPhrases,
  inside: readonly Style[] = [],
): string {
  if (typeof rich === 'string') return rich;
  if (Array.isArray(rich)) return rich.map((part) => formatRichText(part, markup, phrases, inside)).join('');
  if (inside.includes(rich.style)) return formatRichText(rich.text, markup, phrases, inside);
  const text = formatRichText(rich.text, markup, phrases, [...inside, rich.style]);
  const mark = MARKS[markup][rich.style];
  if (mark) return withMark(text, mark);
  return rich.style === 'strike' ? crossedOut(text, phrases.crossedOut) : text;
}

export const plainText = (rich: RichText): string => formatRichText(rich, 'plain');

export const oneLine = (rich: RichText, phrases = defaultPhrases): string =>
  formatRichText(rich, 'plain', phrases).replace(/\s+/g, ' ').trim();

export const isBlank = (rich: RichText): boolean => !plainText(rich).trim();

export const bold = (text: RichText): RichText => ({ style: 'bold', text });

/** Joins the parts that are not blank. */
export function joinNonBlank(parts: readonly (RichText | undefined)[], separator: string): RichText[] {
  return parts
    .filter((part): part is RichText => part !== undefined && !isBlank(part))
    .flatMap((part, index) => (index ? [separator, part] : [part]));
}

/** `Name: value`, without a second colon. */
export function labelled(label: RichText | undefined, value: RichText | undefined): RichText {
  return joinNonBlank([label, value], /[:：?!.]$/.test(plainText(label ?? '').trimEnd()) ? ' ' : ': ');
}

/** A phone has no columns, so each cell is named by its heading and an empty one is left out. */
export function tableText(headings: RichText[] | undefined, rows: RichText[][]): RichText {
  if (!headings || rows.length === 0 || headings.some((heading) => plainText(heading).length > MAX_HEADING)) {
    const lines = [headings ?? [], ...rows].map((row) =>
      row.length === 2 ? labelled(row[0], row[1]) : joinNonBlank(row, ' | '),
    );
    return joinNonBlank(lines, '\n');
  }
  const named = rows.map((row) => row.map((cell, column) => (isBlank(cell) ? '' : labelled(headings[column], cell))));
  const fitsLines = named.every((row) => plainText(row).length <= 60 && !plainText(row).includes('\n'));
  const lines = named.map((row) => joinNonBlank(row, fitsLines ? '; ' : '\n'));
  return joinNonBlank(lines, fitsLines ? '\n' : '\n\n');
}
