import type { References } from './references.js';

/** `[1]`, `[1, 2]`, Azure OpenAI's `[doc1]` or `[1](cite:1)`, with the invisible character that parts it from the next. */
export const MARK =
  /\[(?<numbers>(?:doc)?\d{1,3}(?:, ?\d{1,3}){0,9})\](?:\(cite:[^\s()]{1,40}\))?(?!\()[\u200b-\u200d]?/;

/** `【4:0†source】` of Azure's and OpenAI's agents, and Copilot Studio's `[^1_2^]`. They name no source that is sent. */
export const TOOL_MARK = /(?<toolMark>【\d{1,3}(?::\d{1,3})?†[^【】\n]{0,200}】|\[\^\d{1,3}_\d{1,3}\^\])/;

/** Two marks as only Copilot Studio writes them. */
const ADJACENT_MARKS = /\[\d{1,3}\][\u200b\u200c]\[\d{1,3}\]|\]\(cite:/;
/** Neither a definition nor the second half of a reference link. */
const LONE_MARK = /(?<!\])\[(\d{1,3})\](?![:(])/g;

/** Learns from a text's marks whether it cites sources, and how. Call it once the definitions are known. */
export function noteMarks(source: string, references: References): void {
  if (ADJACENT_MARKS.test(source)) references.expectCitations();
  for (const { 1: number = '', index } of source.matchAll(LONE_MARK)) {
    if (!references.knows(number)) continue;
    references.expectCitations();
    references.marksTouchWords ||= /\w/.test(source.charAt(index - 1));
  }
}

const NAMES_A_KEY = /\b(?:press|dial|type|enter|reply|choose|select|option|key|step) $/i;

/** A citation's mark without the sources that lead nowhere. Undefined if the brackets are ordinary text. */
export function readMark(match: RegExpExecArray, references: References): string | undefined {
  const numbers = match.groups?.numbers?.match(/\d+/g) ?? [];
  const isKnown = numbers.some((number) => references.knows(number));
  if (!isKnown && (!references.hasCitations || isOrdinary(match, numbers, references))) return undefined;
  const live = numbers.filter((number) => references.mark(number));
  return live.length > 0 ? `[${live.join(', ')}]` : '';
}

/** `list[3] is`, `Press [3]`, `[0]` and `[10, 20]` say something even in a text that cites sources. */
function isOrdinary({ 0: mark, index, input }: RegExpExecArray, numbers: string[], references: References): boolean {
  const before = input.slice(Math.max(0, index - 10), index);
  const after = input.slice(index + mark.length, index + mark.length + 2);
  const isIndex =
    /\w$/.test(before) && (/^(?: =|[.=]\w)/.test(after) || (/^ \w/.test(after) && !references.marksTouchWords));
  const startsLine = /(?:^|\n)$/.test(before) && /^ \S/.test(after);
  return (
    isIndex || startsLine || NAMES_A_KEY.test(before) || numbers.length > 1 || !/^[1-9]\d?$/.test(numbers[0] ?? '')
  );
}
