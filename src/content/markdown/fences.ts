import type { RichText } from '../document/model.js';

const OPENING = /^(?:`{3,20}(?!.*`)|~{3,4}(?= ?[\w+#.-]{0,30} *$))/;
/** `JSON`, `C#`, `shell session`, `js title="a.js"` or `{.python}`. */
const LABEL =
  /^(?:[\p{L}.][\p{L}\d+#._:/-]{0,60}|[a-z][\w+#-]{0,20}(?: [\w./-]{1,40}| ?\{.*\}| [\w-]{1,20}=.*)|\{[.a-z][^:]*\})$/u;
/** `SAVE20` is a code that the customer needs, not a language. */
const CODE = /^[A-Z-]+\d{2}[A-Z\d-]*$/;

/** Parts a line such as "Run: ```bash" into its words and its fence, if a later line closes that. */
export function splitTrailingFence(lines: string[], at: number): { words: string; opening: string } | undefined {
  const line = lines[at]?.trimEnd() ?? '';
  const start = line.indexOf('```');
  if (start <= 0) return undefined;
  const [words, fence] = [line.slice(0, start).trimEnd(), line.slice(start)];
  if (!/^```[\w+#]{0,20}$/.test(fence) || !/[:：]\**$/.test(words.slice(-3))) return undefined;
  let next = at + 1;
  while (next < lines.length && !lines[next]?.includes('```')) next++;
  const indent = /^([ \t]{0,40})```\s*$/.exec(lines[next] ?? '')?.[1];
  return indent === undefined ? undefined : { words, opening: indent + fence };
}

/**
 * Reads the fenced code that opens on a line, after the indent, quote marks and list marker that are its `prefix`.
 * A fence may have a label. Agents also begin and end their text on the fence's own line.
 */
export function parseFence(lines: string[], at: number, prefix: string): { text: RichText; next: number } | undefined {
  const opening = lines[at]?.slice(prefix.length) ?? '';
  const fence = OPENING.exec(opening)?.[0];
  if (!fence) return undefined;
  const first = opening.slice(fence.length).trim();
  const quotes = prefix.split('>').length - 1;
  const indent = prefix.replace(/^.*> ?/, '').length;
  const margin = new RegExp(`^(?:[ \\t]{0,40}> ?){${quotes}}[ \\t]{0,${indent}}`);
  const code: string[] = [];
  let endsAfterText: number | undefined;
  let isClosed = false;
  for (let next = at + 1; next < lines.length && margin.test(lines[next] ?? ''); next++) {
    const line = lines[next]?.replace(margin, '') ?? '';
    const words = line.trim();
    isClosed = words.startsWith(fence) && /^(?:`+|~+)$/.test(words) && line.indexOf(fence) < 4 + (indent ? 4 : 0);
    if (isClosed || (endsAfterText !== undefined && words.startsWith(fence))) break;
    code.push(line);
    if (words.endsWith(fence) && words.indexOf(fence) === words.length - fence.length) endsAfterText ??= code.length;
    // In a block that opens as CommonMark's do, a fence after a space is only mentioned, if a proper one follows.
    const isMention = (!first || LABEL.test(first)) && words.endsWith(` ${fence}`);
    if (endsAfterText === code.length && !isMention) break;
  }
  if (!isClosed && endsAfterText !== undefined) code.length = endsAfterText;
  const next = at + 1 + code.length + Number(isClosed);
  if (!isClosed && endsAfterText !== undefined) code.push(code.pop()?.trimEnd().slice(0, -fence.length) ?? '');

  const endsProperly = isClosed || endsAfterText === undefined;
  const isLabel = endsProperly ? LABEL.test(first) && code.length > 0 : /^[a-z+#-]+$/.test(first) && code.length > 1;
  const text = [...((isLabel && !CODE.test(first)) || !first ? [] : [first]), ...code].join('\n');
  return { text: text.trim() ? { style: 'pre', text: text.trimEnd() } : '', next };
}
