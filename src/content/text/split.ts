import { linkAround } from './find-links.js';

const graphemes = new Intl.Segmenter('en', { granularity: 'grapheme' });
/** White space, except the kinds that forbid a break. */
const BREAK = /[^\S\u00a0\u2007\u202f\ufeff]/;
/** Enough to recognise a link that begins just before a cut. */
const LINK_LOOKAHEAD = 320;

/**
 * Where to end the first part of `text`: at or before `limit` UTF-16 units, between words, and inside a link or a
 * grapheme only when that alone is longer than the limit. The work depends on the limit, not on the text's length.
 */
export function cutPoint(text: string, limit: number): number {
  if (text.length <= limit) return text.length;
  const end = Math.max(1, Math.floor(limit));
  // A little more than the limit, to see a grapheme that begins just before it.
  const window = text.slice(0, end + 8);
  const wanted = afterLine(window, end) || betweenWords(window, end) || withinWord(text, end);
  return graphemes.segment(window).containing(wanted)?.index || betweenCodePoints(window, end);
}

/** Parts of at most `limit` units which together are the text. Parts of only white space are dropped. */
export function splitText(text: string, limit: number): string[] {
  const parts: string[] = [];
  for (let rest = text; rest;) {
    const cut = cutPoint(rest, limit);
    const part = rest.slice(0, cut);
    if (part.trim()) parts.push(part);
    rest = rest.slice(cut);
  }
  return parts;
}

/** The end of a paragraph or a line is the better place, if it leaves the part mostly full. */
function afterLine(window: string, end: number): number {
  for (const separator of ['\n\n', '\n']) {
    const at = window.lastIndexOf(separator, end - separator.length);
    if (at > end * 0.7) return at + separator.length;
  }
  return 0;
}

function betweenWords(window: string, end: number): number {
  let at = end;
  if (!BREAK.test(window.charAt(end))) while (at > 0 && !BREAK.test(window.charAt(at - 1))) at--;
  // An indent stays with its line.
  const lineStart = window.lastIndexOf('\n', at - 1) + 1;
  return lineStart > 0 && lineStart < at && !window.slice(lineStart, at).trim() ? lineStart : at;
}

/** For text without spaces, such as Japanese. A link stays whole, and so does a code or a word in Latin letters. */
function withinWord(text: string, end: number): number {
  const link = linkAround(text.slice(0, end + LINK_LOOKAHEAD), end);
  if (link?.start) return link.start;
  const sentence = text.lastIndexOf('。', end - 1) + 1;
  if (sentence > end * 0.7) return sentence;
  let at = end;
  while (at > 0 && /^[!-~]{2}$/.test(text.slice(at - 1, at + 1))) at--;
  return at || end;
}

function betweenCodePoints(window: string, end: number): number {
  return end > 1 && (window.codePointAt(end - 1) ?? 0) > 0xffff ? end - 1 : end;
}
