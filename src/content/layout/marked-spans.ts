import { FENCE } from '../document/marks.js';
import { findLinks, type Range } from '../text/find-links.js';
import { UNSPACED_SCRIPTS } from '../text/scripts.js';

/** A stretch of formatted text, with the marks at its ends. */
export interface Span extends Range {
  mark: string;
}

const IN_WORD = new RegExp(`[[\\p{L}\\p{N}]--[${UNSPACED_SCRIPTS}]]`, 'v');

/** What a phone shows as formatted in a text that has been written with these marks. Outer spans come first. */
export function findSpans(text: string, marks: string[]): Span[] {
  const spans: Span[] = [];
  const links = findLinks(text);
  let nextLink = 0;
  let open: { mark: string; start: number }[] = [];
  const tokens = /```|[*_~`\n]/g;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const { 0: mark, index } = match;
    while ((links[nextLink]?.end ?? Infinity) <= index) nextLink++;
    if (mark === '\n') open = [];
    if (!marks.includes(mark) || (links[nextLink]?.start ?? Infinity) <= index) continue;
    if (mark === FENCE) {
      const close = text.indexOf(FENCE, tokens.lastIndex);
      if (close < 0) continue;
      tokens.lastIndex = close + FENCE.length;
      spans.push({ mark, start: index, end: tokens.lastIndex });
      continue;
    }
    const [before, after] = [text.charAt(index - 1), text.charAt(index + 1)];
    const depth = open.findIndex((span) => span.mark === mark);
    const opened = open[depth];
    if (opened && /\S/.test(before) && !IN_WORD.test(after) && index > opened.start + 1) {
      spans.push({ ...opened, end: index + 1 });
      open = open.slice(0, depth);
    } else if (open.at(-1)?.mark !== '`' && opens(mark, before, after)) {
      open = [...open.filter((span) => span !== opened), { mark, start: index }];
    }
  }
  return spans.sort((a, b) => a.start - b.start);
}

function opens(mark: string, before: string, after: string): boolean {
  const isRange = mark === '~' && /\p{L}/u.test(before) && /\d/.test(after);
  return /\S/.test(after) && after !== mark && before !== mark && !IN_WORD.test(before) && !isRange;
}
