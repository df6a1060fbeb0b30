import type { RichText } from '../document/model.js';
import { parseDefinition } from './definitions.js';
import { parseFence, splitTrailingFence } from './fences.js';
import { isItem, ListMarkers, prefixOf } from './lists.js';
import type { References } from './references.js';
import { parseTable } from './tables.js';

/** A block whose inline markup is yet to be read. That waits until every link definition is known. */
export type SourceBlock =
  | { type: 'verbatim'; text: RichText }
  | { type: 'paragraph' | 'picture'; source: string; isQuote?: boolean }
  | { type: 'heading'; prefix: string; source: string }
  | { type: 'table'; rows: string[][] };

const BLANK: SourceBlock = { type: 'verbatim', text: '' };
/** In `# of items` and `# 4471` the sign means "number". */
const HEADING = /^(?!# (?:of |\d+$))#{1,6}[ \t]+(?=\S)/;
const RULE = /^ {0,3}([-*_=])(?: ?\1){2,200} *$/;
const PICTURE = /^ {0,3}(?:!\[|(?:<p>)?<img\s).*(?:[)\]>])$/i;
const CONTAINER = /<(\/?)(ol|ul|table|pre)(?=[\s>])/gi;

/** Divides lines into blocks, and hands the link definitions among them to `references`. */
export function scanBlocks(lines: string[], references: References, elements: ReadonlySet<string>): SourceBlock[] {
  const blocks: SourceBlock[] = [];
  const markers = new ListMarkers(lines);
  /** Where the text of the last list item begins, or 0 outside a list. */
  let margin = 0;
  let openElements = 0;

  for (let at = 0; at < lines.length; at++) {
    const line = lines[at]?.trimEnd() ?? '';
    const prefix = prefixOf(line);
    const last = blocks.at(-1);
    const fence = parseFence(lines, at, prefix);
    if (fence) openElements = 0;
    if (openElements > 0 && last?.type === 'paragraph') {
      last.source += `\n${line}`;
      openElements += elementsOpenedBy(line, elements);
      continue;
    }
    if (!fence && isIndentedCode(line, margin, blocks)) {
      blocks.push({ type: 'verbatim', text: line });
      continue;
    }
    if (isItem(line)) margin = prefix.length;
    else if (/^\S/.test(line) && last === BLANK) margin = 0;
    const table = fence ? undefined : parseTable(lines, at);
    const defined = parseDefinition(lines, at);

    if (fence) {
      const marker = markers.rewrite(line).slice(0, -line.slice(prefix.length).length);
      if (isItem(line)) blocks.push({ type: 'verbatim', text: marker.trimEnd() });
      blocks.push({ type: 'verbatim', text: fence.text });
      at = fence.next - 1;
    } else if (table) {
      blocks.push({ type: 'table', rows: table.rows });
      at = table.next - 1;
    } else if (defined) {
      references.define(defined.definition);
      at = defined.next - 1;
    } else if (isRule(lines, at)) {
      if (last?.type === 'paragraph' && /^[-=]+$/.test(line) && isTitle(last.source)) {
        blocks[blocks.length - 1] = { type: 'heading', prefix: '', source: last.source };
      }
      blocks.push(BLANK);
    } else if (!line) {
      blocks.push(BLANK);
    } else {
      const split = splitTrailingFence(lines, at);
      addLine(markers.rewrite(split?.words ?? line), blocks);
      openElements = Math.max(0, elementsOpenedBy(line, elements));
      // The rest of the line is read as a line of its own.
      if (split) lines[at--] = split.opening;
    }
  }
  return blocks;
}

function addLine(line: string, blocks: SourceBlock[]): void {
  const prefix = prefixOf(line);
  const words = line.slice(prefix.length);
  const last = blocks.at(-1);
  if (HEADING.test(words)) {
    const source = words.replace(HEADING, '').replace(/ #{1,6}$/, '');
    blocks.push({ type: 'heading', prefix: prefix.trim() && prefix, source });
  } else if (PICTURE.test(line)) {
    blocks.push({ type: 'picture', source: line });
  } else if (last?.type === 'paragraph' && words && !isItem(line) && (!prefix.includes('>') || last.isQuote)) {
    last.source += `\n${line}`;
  } else {
    blocks.push({ type: 'paragraph', source: line, isQuote: /^> \S/.test(line) });
  }
}

function isRule(lines: string[], at: number): boolean {
  const line = lines[at] ?? '';
  if (lines.length < 2 || !RULE.test(line)) return false;
  // Among words, three stars may be a rating or a masked code.
  return !line.includes('*') || (lines.length > 2 && !lines[at - 1] && !lines[at + 1]);
}

const isTitle = (source: string) => source.length <= 80 && !source.includes('\n') && !prefixOf(source);

/** Text that is merely indented, as a bot's template often is, begins with markup or has no flush line before it. */
function isIndentedCode(line: string, margin: number, blocks: SourceBlock[]): boolean {
  const [before, last] = [blocks.at(-2), blocks.at(-1)];
  const indent = /^[ \t]*/.exec(line)?.[0].replaceAll('\t', '    ').length ?? 0;
  if (indent < margin + 4 || last?.type !== 'verbatim') return false;
  const goesOn = typeof last.text === 'string' && /^\s/.test(last.text);
  if (/\*\*\S|\]\(|^\s*</.test(line) || (isItem(line) && !goesOn)) return false;
  if (last !== BLANK || before?.type === 'verbatim' || margin > 0) return true;
  return before?.type === 'paragraph' && /^\S/.test(before.source);
}

/** A list or a table in HTML is one paragraph, whatever its lines look like. */
function elementsOpenedBy(line: string, elements: ReadonlySet<string>): number {
  if (elements.size === 0 || line.includes('`')) return 0;
  const tags = [...line.matchAll(CONTAINER)].filter(([, , name = '']) => elements.has(name.toLowerCase()));
  return tags.reduce((sum, [, slash]) => sum + (slash ? -1 : 1), 0);
}
