import type { OutboundContent } from '../../../adapters/contract.js';
import type { Audience } from '../language/audience.js';
import { linkAround } from '../text/find-links.js';
import { foldToGsm } from '../text/fold.js';
import { splitText } from '../text/split.js';
import { cutMarked, splitMarked } from './split-marked.js';

/** A text as messages within the channel's length limit. Every text message is made here. */
export function layoutText(text: string, audience: Audience): OutboundContent[] {
  const { textLimit, markup, sms } = audience.capabilities;
  const split = (whole: string) => splitMarked(whole, textLimit, markup);
  const folds = sms && audience.foldPunctuation !== false;
  let parts = split((folds ? foldToGsm(text) : text).trim());
  // Each part is billed by its own alphabet, so one may fold though the whole does not. Folding can lengthen it.
  if (folds && parts.length > 1) parts = parts.flatMap((part) => split(foldToGsm(part)));
  return parts.map((part) => ({ type: 'text', text: part }));
}

/** The text above buttons has a lower limit. If it is too long, only its last paragraph or line stays with them. */
export function splitOffEnding(text: string, limit: number, audience: Audience): [before: string, last: string] {
  if (text.length <= limit) return ['', text];
  const lastPart = (room: number) => text.lastIndexOf(splitText(text, room).at(-1) ?? '');
  const starts = [text.lastIndexOf('\n\n'), text.lastIndexOf('\n'), lastPart(limit), lastPart(limit / 2)];
  for (const at of starts) {
    if (at <= 0 || linkAround(text, at)) continue;
    const [before, last] = cutMarked(text, at, audience.capabilities.markup);
    if (last.trim() && last.trim().length <= limit) return [before, last.trim()];
  }
  return [text, splitText(audience.phrases.choose, limit)[0]?.trim() ?? '...'];
}
