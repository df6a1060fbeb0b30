import { limits } from '../document/limits.js';
import type { RichText } from '../document/model.js';
import { bold, joinNonBlank, tableText } from '../document/rich-text.js';
import type { Audience } from '../language/audience.js';
import { expandDates } from '../language/dates.js';
import { usableLink } from '../text/links.js';
import { parseInline } from './inline.js';

// A CommonMark parser does not fit here. It reads the stars of `n***r@m***.example` as emphasis, renumbers lists,
// and can be kept busy for seconds. This parser takes linear time and changes only what is clearly markup.

const MAY_HOLD_MARKUP = /[*_~`<&[\\|#\r]|\{\{|^ {0,3}(?:\+ |---|===)/m;
const FENCE = /^ {0,3}(`{3,9}(?!.*`)|~~~(?=[a-z]*$))/;
const HEADING = /^ {0,3}#{1,6}[ \t]+(?=\S)/;
const RULE = /^ {0,3}([-*_=])(?: ?\1){2,200} *$/;
const BULLET = /^([ \t>]{0,40})[*+-][ \t]+(?=\S)/;
const STARTS_ITEM = /^[ \t]{0,40}(?:>|\d{1,9}[.)] )/;
const DEFINITION = /^ {0,3}(\[[^[\]]+\]): +<?([a-z]+:[^\s>]+)>?(?: +"(.*)")? *$/i;

/** Parses markdown as Omnichannel and cards write it. Line breaks, list numbers and quotes stay as they are. */
export function parseMarkdown(source: string, localeOptions: Pick<Audience, 'locale' | 'timeZone'>): RichText {
  if (source.length > limits.markdownCharacters || !MAY_HOLD_MARKUP.test(source)) return source;
  const lines = expandDates(source, localeOptions).split(/\r\n?|\n/);
  const parsed: RichText[] = [];
  let paragraph: string[] = [];
  const endParagraph = () => {
    if (paragraph.length > 0) parsed.push(parseInline(paragraph.join('\n')));
    paragraph = [];
  };

  for (let at = 0; at < lines.length;) {
    const block = parseCode(lines, at) ?? parseTable(lines, at) ?? parseLine(lines, at);
    const line = lines[at] ?? '';
    if (block || BULLET.test(line) || STARTS_ITEM.test(line)) endParagraph();
    if (!block) paragraph.push(line.replace(BULLET, '$1- '));
    else if (block.text !== '' || parsed.at(-1) !== '') parsed.push(block.text);
    at = block?.next ?? at + 1;
  }
  endParagraph();
  return parsed.flatMap((line, index) => (index ? ['\n', line] : [line]));
}

type ParsedBlock = { text: RichText; next: number } | undefined;

function parseCode(lines: string[], at: number): ParsedBlock {
  const fence = FENCE.exec(lines[at] ?? '')?.[1];
  if (!fence) return undefined;
  let end = at + 1;
  while (end < lines.length && !lines[end]?.trimEnd().endsWith(fence)) end++;
  // A fence may name a language. Agents also begin and end their text on the fence's own line.
  const first = (lines[at] ?? '').trim().slice(fence.length);
  const last = (lines[end] ?? '').trimEnd().slice(0, -fence.length);
  const isLanguage = /^ ?[a-z+#-]*$/.test(first) && end > at + 1;
  const code = [...(isLanguage || !first ? [] : [first]), ...lines.slice(at + 1, end), ...(last.trim() ? [last] : [])];
  return { text: code.length > 0 ? { style: 'pre', text: code.join('\n') } : '', next: end + 1 };
}

function parseTable(lines: string[], at: number): ParsedBlock {
  const [head, rule] = [lines[at], lines[at + 1]];
  if (!head?.includes('|') || !rule?.includes('|')) return undefined;
  if (!cellsOf(rule).every((cell) => /^:?-+:?$/.test(cell))) return undefined;
  let next = at + 2;
  while (lines[next]?.includes('|')) next++;
  const parseRow = (line: string) => cellsOf(line).map((cell) => parseInline(cell));
  return { text: tableText(parseRow(head), lines.slice(at + 2, next).map(parseRow)), next };
}

function cellsOf(line: string): string[] {
  return line
    .trim()
    .replace(/^\||(?<!\\)\|$/g, '')
    .split(/(?<!\\)\|/)
    .map((cell) => cell.trim());
}

function parseLine(lines: string[], at: number): ParsedBlock {
  const line = lines[at] ?? '';
  const next = at + 1;
  // Among words, three stars may be a rating or a masked code.
  const isRule = RULE.test(line) && (!line.includes('*') || (lines.length > 2 && !lines[at - 1] && !lines[next]));
  if (!line.trim() || (isRule && lines.length > 1)) return { text: '', next };
  if (HEADING.test(line)) return { text: bold(parseInline(line.replace(HEADING, '').replace(/ #{1,6}$/, ''))), next };
  // Copilot Studio lists its sources this way, so they are kept as footnotes.
  const [, label, url, title] = DEFINITION.exec(line) ?? [];
  return label ? { text: joinNonBlank([label, title, usableLink(url)], ' '), next } : undefined;
}
