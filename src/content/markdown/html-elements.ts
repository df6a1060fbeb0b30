import type { RichText } from '../document/model.js';
import { isBlank, joinNonBlank, plainText, tableText } from '../document/rich-text.js';
import { decodeEntities, findTags, pairTags, rawAttribute, TAG, type Tag } from './html-tags.js';

// The HTML elements whose content is rearranged, and so has to be read as a whole.

/** Parses what is inside an element. Lists in it are indented by `indent` more. */
type Parse = (source: string, indent?: string) => RichText;

const MAX_COLUMN_SPAN = 20;
const MAX_REPEATED_CELL = 200;

/** The text before the first child of one of these names, and each child. A child's closing tag is optional. */
function childrenOf(source: string, names: string[]): { lead: string; children: { tag: Tag; source: string }[] } {
  const tags = findTags(source);
  const pairs = pairTags(tags);
  const own: Tag[] = [];
  let nestedUntil = 0;
  for (const tag of tags) {
    if (tag.start < nestedUntil) continue;
    if (/^(?:ol|ul|table)$/.test(tag.name)) nestedUntil = pairs.get(tag.start)?.end ?? 0;
    else if (!tag.closing && names.includes(tag.name)) own.push(tag);
  }
  const children = own.map((tag, index) => ({ tag, source: source.slice(tag.end, own[index + 1]?.start) }));
  return { lead: source.slice(0, own[0]?.start), children };
}

/** A line break in HTML source is a space. */
const unwrapped = (source: string) => (/<pre/i.test(source) ? source : source.replace(/\s+/g, ' ')).trim();

export function readList(list: Tag, source: string, indent: string, parse: Parse): RichText {
  const { lead, children } = childrenOf(source, ['li']);
  const step = /\sreversed/i.test(list.attributes) ? -1 : 1;
  let next = integerOf(list, 'start') ?? (step < 0 ? children.length : 1);
  const items = children.map(({ tag, source: item }) => {
    const number = integerOf(tag, 'value') ?? next;
    next = number + step;
    const marker = list.name === 'ol' ? `${numeral(number, rawAttribute(list, 'type'))}. ` : '- ';
    return [indent + marker, parse(unwrapped(item), ' '.repeat(marker.length))];
  });
  return joinNonBlank([parse(unwrapped(lead)), ...items], '\n');
}

function integerOf(tag: Tag, name: string): number | undefined {
  const value = rawAttribute(tag, name) ?? '';
  return /^-?\d{1,9}$/.test(value) ? Number(value) : undefined;
}

const ROMAN_UNITS = ['', 'i', 'ii', 'iii', 'iv', 'v', 'vi', 'vii', 'viii', 'ix'];

function numeral(number: number, type = ''): string {
  if (!/^[ai]$/i.test(type) || number < 1 || number > 26) return String(number);
  const roman = 'x'.repeat(number / 10) + (ROMAN_UNITS[number % 10] ?? '');
  const lower = /a/i.test(type) ? String.fromCharCode(96 + number) : roman;
  return /[AI]/.test(type) ? lower.toUpperCase() : lower;
}

export function readTable(source: string, parse: Parse): RichText {
  const { lead, children } = childrenOf(source, ['tr']);
  const cellsByRow = children.map((row) => childrenOf(row.source, ['td', 'th']));
  const hasHeadings = cellsByRow[0]?.children.every(({ tag }) => tag.name === 'th') ?? false;
  // A cell that spans rows is repeated in each, and one that spans columns keeps the later cells under their headings.
  let above: ({ text: RichText; rows: number } | undefined)[] = [];
  const rows = cellsByRow.map(({ children: cells }, index) => {
    const row = above.map((cell) => (cell && cell.rows > 1 ? { ...cell, rows: cell.rows - 1 } : undefined));
    let column = 0;
    for (const { tag, source: cell } of cells) {
      const text = parse(unwrapped(cell));
      const span = Math.min(Math.max(integerOf(tag, 'colspan') ?? 1, 1), MAX_COLUMN_SPAN);
      const repeats = cell.length <= MAX_REPEATED_CELL ? (integerOf(tag, 'rowspan') ?? 1) : 1;
      for (let part = 0; part < span; part++) {
        while (row[column]) column++;
        row[column] = { text: part === 0 || (hasHeadings && index === 0) ? text : '', rows: repeats };
      }
    }
    above = row.slice(0, MAX_COLUMN_SPAN);
    return Array.from(row, (cell) => cell?.text ?? '');
  });
  const stray = cellsByRow.map((row) => parse(unwrapped(row.lead)));
  const table = hasHeadings ? tableText(rows[0], rows.slice(1)) : tableText(undefined, rows);
  return joinNonBlank([parse(unwrapped(lead)), ...stray, table], '\n');
}

export function readPreformatted(source: string): RichText {
  const text = source
    .replace(/<br ?\/?>/gi, '\n')
    .replace(new RegExp(TAG, 'gi'), (tag) => (/^<\/?(?:code|span)/i.test(tag) ? '' : tag));
  return { style: 'pre', text: decodeEntities(text).replace(/^\n/, '').trimEnd() };
}

/** `10<sup>2</sup>` is not 102. An ordinal's ending, a trade mark and a footnote's mark read the same on the line. */
export function readScript({ name }: Tag, content: RichText, before: string): RichText {
  const text = plainText(content).trim();
  const isOrdinal = /\d/.test(before) && /^(?:st|nd|rd|th|e|er|re|ère|ème|[oaºª])$/i.test(text);
  const readsTheSame = name === 'sup' ? isOrdinal || /^(?:TM|SM|[^\p{L}\p{N}+−-].*)$/su.test(text) : !/\d/.test(before);
  if (readsTheSame || isBlank(content)) return content;
  const sign = name === 'sup' ? '^' : '_';
  return /^[+−-]?[\p{L}\p{N}.]*$/u.test(text) ? [sign, content] : [`${sign}(`, content, ')'];
}
