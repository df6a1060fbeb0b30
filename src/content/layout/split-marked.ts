import type { Capabilities } from '../../../adapters/contract.js';
import { FENCE, MARKS, withMark } from '../document/marks.js';
import { linkAround } from '../text/find-links.js';
import { cutPoint, splitText } from '../text/split.js';
import { findSpans, type Span } from './marked-spans.js';

type Markup = Capabilities['markup'];

const spansOf = (text: string, markup: Markup) => findSpans(text, Object.values(MARKS[markup]));

/** Parts of at most `limit` units. Formatting that a cut falls into is closed before it and reopened after it. */
export function splitMarked(text: string, limit: number, markup: Markup): string[] {
  const spans = text.length > limit && markup !== 'plain' ? spansOf(text, markup) : [];
  if (spans.length === 0) return splitText(text, limit);
  const parts: string[] = [];
  for (let start = 0; start < text.length;) {
    const nearby = spans.filter((span) => span.end > start && span.start < start + limit);
    const { part, end } = nextPart(text, nearby, start, limit);
    if (part.trim()) parts.push(part);
    start = end;
  }
  return parts;
}

/** The text before and after a position, each with whole formatting. */
export function cutMarked(text: string, at: number, markup: Markup): [string, string] {
  const spans = spansOf(text, markup);
  return [slice(text, spans, 0, at, withMark), slice(text, spans, at, text.length, withMark)];
}

function nextPart(text: string, spans: Span[], start: number, limit: number): { part: string; end: number } {
  const rest = text.slice(start, start + 2 * limit + 320);
  const longest = cutPoint(rest, limit);
  for (let room = limit; room > 1;) {
    const cut = cutPoint(rest, room);
    if (cut < longest && linkAround(rest, cut) && !linkAround(rest, longest)) break;
    const part = slice(text, spans, start, start + cut, withMark);
    if (part.length <= limit) return { part, end: start + cut };
    room = Math.min(cut - 1, room - (part.length - limit));
  }
  // The marks leave no room for a link that fits without them.
  return { part: slice(text, spans, start, start + longest, (words) => words), end: start + longest };
}

/** The text from `start` to `end`, in which the spans that reach beyond it are written anew. */
function slice(text: string, spans: Span[], start: number, end: number, write: typeof withMark): string {
  if (start >= end) return '';
  const cut = spans.find((span) => [start, end].some((at) => span.start < at && at < span.end));
  if (!cut) return text.slice(start, end);
  const others = spans.filter((span) => span !== cut);
  const part = (from: number, to: number) => slice(text, others, Math.max(start, from), Math.min(end, to), write);
  const inside = part(cut.start + cut.mark.length, cut.end - cut.mark.length);
  const words = cut.mark === FENCE ? inside.replace(/^\n+/, '').trimEnd() : inside;
  return part(start, cut.start) + write(words, cut.mark) + part(cut.end, end);
}
