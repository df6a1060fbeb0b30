import { usableLink } from '../text/links.js';
import { unescapeLink } from './literals.js';
import type { Definition } from './references.js';

const LABEL = /^ {0,3}\[([^[\]]{1,100})\]:/;
/** The last form is a link with spaces in its path, as a document's often has, which only a quoted title can end. */
const TARGET = /^\s{0,40}(?:(?:<([^<>\n]+)>|(\S+))(?:\s{1,40}["'(]([^]*)["')])?|(https?:[^"\n]{1,2000}) "([^]*)")$/;
/** Destinations that no phone opens. Any other line of this form, such as `[Ref]: AB:12`, is text. */
const UNOPENABLE = /^(?:cite|javascript|data|file):/i;
const MAX_LINES = 4;

/** Reads the link definition that begins on a line. Its destination and its title may go on over the next lines. */
export function parseDefinition(lines: string[], at: number): { definition: Definition; next: number } | undefined {
  const [start, label] = LABEL.exec(lines[at] ?? '') ?? [];
  if (!start || !label) return undefined;
  let source = lines[at]?.slice(start.length).trimEnd() ?? '';
  for (let next = at + 1; next <= at + MAX_LINES; next++) {
    const following = lines[next]?.trim() ?? '';
    const [, bracketed, bare, title, spaced, spacedTitle] = TARGET.exec(source) ?? [];
    const url = bracketed ?? bare ?? spaced ?? '';
    const titleFollows = (title ?? spacedTitle) === undefined && /^"[^"]*"$/.test(following);
    if ((UNOPENABLE.test(url) || usableLink(url)) && !titleFollows)
      return {
        definition: { label, url: unescapeLink(url), title: (title ?? spacedTitle)?.replaceAll('\\"', '"') },
        next,
      };
    if (!following || LABEL.test(following)) break;
    source += `\n${following}`;
  }
  return undefined;
}
