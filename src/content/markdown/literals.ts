import { endOfLink, linkAround, type LinkHead } from '../text/find-links.js';
import { UNSPACED_SCRIPTS } from '../text/scripts.js';
import { delimiterOfRun } from './emphasis.js';
import type { References } from './references.js';

// Links and codes are copied as they are written. The only question is where one ends and markup resumes.

const UNSPACED = new RegExp(`[${UNSPACED_SCRIPTS}]`, 'u');
const ENDS_WORD = /[.,:;!?'’)\]…）]{0,4}(?:[\s<"”。、，！？：；」』\u200b]|\[\d{1,3}\]|$)/y;
const OTHER_MARKUP = /&(?:nbsp|lt|gt|quot);|!?\[[^[\]\s]{0,200}[^[\]]{0,100}\]\((?:https?|mailto|tel):/y;
const LAST_MARK = /\[(\d{1,3})\](?=[.,;:!?]?(?:[\s[\u200b\u200c]|$))/y;

function matchAt(pattern: RegExp, source: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(source);
}

/** `&amp;` and `\_` are how HTML and markdown write those characters. Other entities are a query's own text. */
export const unescapeLink = (link: string): string => link.replaceAll('&amp;', '&').replace(/\\([_*~()[\]&#])/g, '$1');

/** Where a bare link ends. `open` holds the runs of emphasis that are open before it, outermost first. */
export function endOfBareLink(source: string, head: LinkHead, open: string[], references: References): number {
  let hasQuery = false;
  return endOfLink(source, head, (at) => {
    const character = source.charAt(at);
    hasQuery ||= character === '?';
    if ('*_~'.includes(character)) {
      const isPaired = pairsWithinLink(source.slice(Math.max(head.end - 1, at - 60), at), source.slice(at, at + 2));
      return (!isPaired && endsEmphasis(source, at, open)) || startsBold(source, at, hasQuery);
    }
    if (character === '\\') return source.charAt(at + 1) === '\n';
    if (!'&!['.includes(character)) return false;
    const mark = hasQuery ? undefined : matchAt(LAST_MARK, source, at)?.[1];
    return mark ? references.hasCitations && references.knows(mark) : matchAt(OTHER_MARKUP, source, at) !== null;
  });
}

/** Whether `next` closes a pair that the link has opened, as in `?colour=_blue_`. */
function pairsWithinLink(link: string, next: string): boolean {
  const opener = /[/=](\*\*?|__?|~~?)[\p{L}\d]+$/u.exec(link)?.[1];
  return opener !== undefined && next.startsWith(opener);
}

/** Japanese and Chinese go on after a link without a space. */
const startsBold = (source: string, at: number, hasQuery: boolean) =>
  !hasQuery && source.startsWith('**', at) && UNSPACED.test(source.charAt(at - 1));

/** A link may end in `_`, `*` or `~`. Those are its own, unless an open emphasis has nothing else to close it. */
function endsEmphasis(source: string, at: number, open: string[]): boolean {
  const innermost = open.at(-1);
  if (!innermost || !source.startsWith(innermost, at)) return false;
  let end = at;
  for (const raw of open.toReversed()) {
    if (!source.startsWith(raw, end)) break;
    end += raw.length;
  }
  const next = source.charAt(end);
  const endsWord = matchAt(ENDS_WORD, source, end) !== null;
  const isInside = /^[a-z\d]\S*?(?:\*\*|~~)/i.test(source.slice(end, end + 100));
  const isStrong = !isInside && innermost.length > 1 && !innermost.startsWith('_') && !'*_~'.includes(next);
  return (endsWord || isStrong || (innermost === '*' && UNSPACED.test(next))) && !closesLater(source, end, innermost);
}

const LOOKAHEAD = 500;

function closesLater(source: string, from: number, raw: string): boolean {
  const rest = source.slice(from, from + LOOKAHEAD);
  for (const { 0: run, index } of rest.matchAll(/\*+|_+|~+/g)) {
    if (run !== raw) continue;
    const { opens, closes } = delimiterOfRun(source, from + index, run);
    const isInWord = /[a-z\d]/i.test(source.charAt(from + index + run.length));
    if (opens && (!closes || isInWord || UNSPACED.test(source.charAt(from + index + run.length)))) return false;
    if (closes && !isInWord) return !linkAround(rest, index);
  }
  return false;
}

/** A code for a phone's keypad, such as `*21*0123#` or `*#*#4636#*#*`, and a Windows path. */
export const CODE =
  /(?<keypad>(?<![\w*#])[*#]{1,6}\d(?:[\d*#+]|<\w{1,20}>|\[\w{1,20}\]|(?<=\*)[a-z_]{1,20}(?=[*#])){0,60}#(?![\w#]))|(?<path>(?<![^\s(])(?:\\\\[\w.-]+|[a-z]:)\\(?!\\)[^\s<]*)/;

/** How many stars at the start of a keypad code are emphasis, as in `***123#**`. */
export function starsAround({ 0: code, index, input }: RegExpExecArray, open: string[]): number {
  const stars = /^\*{1,3}/.exec(input.slice(index + code.length, index + code.length + 3))?.[0] ?? '';
  return code.startsWith(stars) && !code.startsWith('*#*#') && !open.includes(stars) ? stars.length : 0;
}
