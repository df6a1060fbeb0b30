import { limits } from '../document/limits.js';
import type { RichText } from '../document/model.js';
import { bold, isBlank, tableText } from '../document/rich-text.js';
import type { Audience } from '../language/audience.js';
import { expandDates } from '../language/dates.js';
import { noteMarks } from './citation-marks.js';
import { findTags, pairTags } from './html-tags.js';
import { parseInline, parsePicture, type Context } from './inline.js';
import { References } from './references.js';
import { scanBlocks, type SourceBlock } from './scan.js';

// A CommonMark parser does not fit here. It reads the stars of `n***r@m***.example` and of a link's query as emphasis,
// and `+ 44 20` as a list. This one takes linear time and changes only what is clearly markup. The tests compare it
// with markdown-it.

const MAY_HOLD_MARKUP = /[*_~`<&[\\|#\r†]|\{\{|^[ \t>]{0,40}(?:\+ |1[.)] |---|===)/m;

type LocaleOptions = Pick<Audience, 'locale' | 'timeZone'>;
type MessagePart = { text: RichText } | { url: string; alt: string };

/**
 * Parses markdown as bots, agents and cards write it. Line breaks, indents and quotes stay as they are.
 * Footnotes follow the text, unless they belong to `shared` references.
 */
export function parseMarkdown(source: string, localeOptions: LocaleOptions, shared?: References): RichText {
  if (isLeftAlone(source)) return source;
  const references = shared ?? new References();
  const { blocks, context } = scan(source, localeOptions, references);
  const text = textOf(blocks, context);
  const footnotes = shared ? '' : references.footnotes();
  return isBlank(footnotes) ? text : [text, isBlank(text) ? '' : '\n\n', footnotes];
}

/** The same for a message's own text, in which a picture on a line of its own is a part. Footnotes are left to the caller. */
export function parseMessage(source: string, localeOptions: LocaleOptions, references: References): MessagePart[] {
  if (isLeftAlone(source)) return [{ text: source }];
  const { blocks, context } = scan(source, localeOptions, references);
  const parts: MessagePart[] = [];
  let start = 0;
  for (const [index, block] of blocks.entries()) {
    const picture = block.type === 'picture' ? parsePicture(block.source, context) : undefined;
    if (!picture) continue;
    parts.push({ text: textOf(blocks.slice(start, index), context) }, picture);
    start = index + 1;
  }
  return [...parts, { text: textOf(blocks.slice(start), context) }];
}

const isLeftAlone = (source: string) => source.length > limits.markdownCharacters || !MAY_HOLD_MARKUP.test(source);

function scan(source: string, localeOptions: LocaleOptions, references: References) {
  const elements = new Set([...pairTags(findTags(source)).values()].map(({ name }) => name));
  const blocks = scanBlocks(expandDates(source, localeOptions).split(/\r\n?|\n/), references, elements);
  noteMarks(source, references);
  return { blocks, context: { references, elements } };
}

function textOf(blocks: SourceBlock[], context: Context): RichText {
  const lines: RichText[] = [];
  for (const block of blocks) {
    const text = blockText(block, context);
    const isEmpty = text === '' || (Array.isArray(text) && text.length === 0);
    if (!isEmpty) lines.push(text);
    else if (lines.at(-1)) lines.push('');
  }
  if (lines.at(-1) === '') lines.pop();
  return lines.flatMap((line, index) => (index ? ['\n', line] : [line]));
}

function blockText(block: SourceBlock, context: Context): RichText {
  if (block.type === 'verbatim') return block.text;
  if (block.type === 'heading') return [block.prefix, bold(parseInline(block.source, context))];
  if (block.type !== 'table') return parseInline(block.source, context);
  const [headings, ...rows] = block.rows.map((row) => row.map((cell) => parseInline(cell, context)));
  return tableText(headings, rows);
}
