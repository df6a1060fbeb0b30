import { UNSPACED_SCRIPTS } from './scripts.js';

// What a phone would take for a link. Phones differ, so this errs towards more: all that follows from being a link is
// that nothing changes or cuts it. Every repeat is bounded, which keeps the search linear.

export interface Range {
  start: number;
  end: number;
}

/** Schemes that phones open, and that have no `//`. */
export const OPAQUE_SCHEMES =
  'mailto|tel|callto|sms|smsto|mms|sips?|geo|maps|facetime(?:-audio)?|skype|msteams|whatsapp|spotify|xmpp|bitcoin|magnet';

const LETTER = `[[\\p{L}\\p{M}\\p{N}]--[${UNSPACED_SCRIPTS}]]`;
const LABEL = `[\\p{L}\\p{M}\\p{N}\\-]{1,63}`;
const TOP_LEVEL = `(?:xn--[a-z\\d]{1,59}|\\p{L}{2,24})`;
const SCHEME = `(?<![a-z])(?:[a-z][a-z\\d+.\\-]{0,31}://(?=\\S)|(?:${OPAQUE_SCHEMES}):(?=[a-z\\d+?\\/])|www\\.(?=[\\p{L}\\d]))`;
const FIRST_LABEL = `(?:(?<!${LETTER})${LETTER}[${LETTER}\\-]{0,62}|[${UNSPACED_SCRIPTS}](?=\\.))`;
const HOST = `(?:${FIRST_LABEL}\\.(?:${LABEL}\\.){0,6}${TOP_LEVEL}|(?<!\\d)\\d{1,3}(?:\\.\\d{1,3}){3})(?::\\d{1,5})?`;
const MAILBOX = `(?<!${LETTER})${LETTER}[${LETTER}_.+'’%=*~\\&\\#\\-]{0,63}@(?:${LABEL}\\.){1,6}(?:[a-z]{2,24}|\\p{L}{2,24})`;
const START = new RegExp(`${SCHEME}|(?<mailbox>${MAILBOX})|${HOST}(?=/|[?#][\\p{L}\\d_])`, 'giv');
const MAY_HOLD_LINK = /[@/]|www\.|[:?#][\p{L}\d+?_]/iu;

const ENDS_LINK = /[\s<>"`“”«»\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069。、，！？；：「」『』【】]/;
/** After a closing bracket that the link has not opened. */
const LINK_GOES_ON = /^[!-~]*[a-z\d]/i;
const SENTENCE_PUNCTUATION = /[.,;:!?'…）،؛؟।]/;
const OPENERS: Record<string, string> = { ')': '(', ']': '[' };

/** The part of a link that tells that it is one. A mailbox has nothing after it. */
export type LinkHead = Range & { isWhole: boolean };

export const mayHoldLink = (text: string): boolean => MAY_HOLD_LINK.test(text);

export function nextLinkHead(text: string, from: number): LinkHead | undefined {
  START.lastIndex = from;
  const match = START.exec(text);
  return match ? { start: match.index, end: START.lastIndex, isWhole: Boolean(match.groups?.mailbox) } : undefined;
}

/** The links of a text, in order. The punctuation of the sentence around one is no part of it. */
export function findLinks(text: string): Range[] {
  const links: Range[] = [];
  for (let head = mayHoldLink(text) ? nextLinkHead(text, 0) : undefined; head;) {
    const end = endOfLink(text, head);
    links.push({ start: head.start, end });
    head = nextLinkHead(text, end);
  }
  return links;
}

/** `isMarkup` ends the link early, at a position. */
export function endOfLink(text: string, head: LinkHead, isMarkup?: (at: number) => boolean): number {
  const { start, end: from, isWhole } = head;
  if (isWhole) return from;
  const before = text.charAt(start - 1);
  const depth: Record<string, number> = { '(': 0, '[': 0 };
  let end = from;
  for (; end < text.length && !ENDS_LINK.test(text.charAt(end)) && !isMarkup?.(end); end++) {
    const character = text.charAt(end);
    const opener = OPENERS[character];
    if (character === '(' || character === '[') depth[character] = (depth[character] ?? 0) + 1;
    else if (opener && depth[opener]) depth[opener]--;
    else if (opener && (before === opener || !LINK_GOES_ON.test(text.slice(end + 1, end + 9)))) break;
  }
  const isPunctuation = (last: string) => SENTENCE_PUNCTUATION.test(last) || (last === '’' && before === '‘');
  while (end > from && isPunctuation(text.charAt(end - 1))) end--;
  return end;
}

/** The link that a cut at this position would break. */
export const linkAround = (text: string, at: number): Range | undefined =>
  findLinks(text).find(({ start, end }) => start < at && at < end);

/** Changes the text between links. `change` is told whether a link comes before and after its part. */
export function mapOutsideLinks(
  text: string,
  change: (part: string, links: { before: boolean; after: boolean }) => string,
): string {
  let result = '';
  let at = 0;
  for (const { start, end } of findLinks(text)) {
    result += change(text.slice(at, start), { before: at > 0, after: true }) + text.slice(start, end);
    at = end;
  }
  return result + change(text.slice(at), { before: at > 0, after: false });
}
