import type { Capabilities } from '../../../adapters/contract.js';
import type { Rich, Style } from './model.js';

const WHATSAPP_MARKS: Record<Style, string> = { bold: '*', italic: '_', strike: '~', code: '`', pre: '```' };
const ENDS_IN_LINK = /^(?:https?:\/\/|www\.)/i;
/** Longer than any table heading that is worth repeating on every row. */
const MAX_HEADING = 80;

export function writeRich(rich: Rich, markup: Capabilities['markup'], inside: readonly Style[] = []): string {
  if (typeof rich === 'string') return rich;
  if (Array.isArray(rich)) return rich.map((part) => writeRich(part, markup, inside)).join('');
  if (markup === 'plain' || inside.includes(rich.style)) return writeRich(rich.text, markup, inside);
  const text = writeRich(rich.text, markup, [...inside, rich.style]);
  const mark = WHATSAPP_MARKS[rich.style];
  if (rich.style === 'pre') return mark + text + mark;
  return text
    .split('\n')
    .map((line) => marked(line, mark))
    .join('\n');
}

/** WhatsApp's marks must touch the words and end with the line, and one that touches a link becomes part of it. */
function marked(line: string, mark: string): string {
  const words = line.trim();
  if (!words || words.includes(mark) || ENDS_IN_LINK.test(words.slice(words.lastIndexOf(' ') + 1))) return line;
  return line.replace(words, () => mark + words + mark);
}

export const plain = (rich: Rich): string => writeRich(rich, 'plain');

export const oneLine = (rich: Rich): string => plain(rich).replace(/\s+/g, ' ').trim();

export const isBlank = (rich: Rich): boolean => !plain(rich).trim();

export const bold = (text: Rich): Rich => ({ style: 'bold', text });

/** Joins the parts that are not blank. */
export function joined(parts: readonly (Rich | undefined)[], separator: string): Rich[] {
  return parts
    .filter((part): part is Rich => part !== undefined && !isBlank(part))
    .flatMap((part, index) => (index ? [separator, part] : [part]));
}

/** `Name: value`, without a second colon. */
export function labelled(label: Rich | undefined, value: Rich | undefined): Rich {
  return joined([label, value], /[:：?!.]$/.test(plain(label ?? '').trimEnd()) ? ' ' : ': ');
}

/** A phone has no columns, so each cell is named by its heading and an empty one is left out. */
export function tableText(headings: Rich[] | undefined, rows: Rich[][]): Rich {
  if (!headings || rows.length === 0 || headings.some((heading) => plain(heading).length > MAX_HEADING)) {
    const lines = [headings ?? [], ...rows].map((row) =>
      row.length === 2 ? labelled(row[0], row[1]) : joined(row, ' | '),
    );
    return joined(lines, '\n');
  }
  const named = rows.map((row) => row.map((cell, column) => (isBlank(cell) ? '' : labelled(headings[column], cell))));
  const fitsLines = named.every((row) => plain(row).length <= 60 && !plain(row).includes('\n'));
  const lines = named.map((row) => joined(row, fitsLines ? '; ' : '\n'));
  return joined(lines, fitsLines ? '\n' : '\n\n');
}
