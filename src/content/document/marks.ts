import type { Capabilities } from '../../../adapters/contract.js';
import { fillPhrase } from '../language/phrase-syntax.js';
import { findLinks } from '../text/find-links.js';
import type { Style } from './model.js';

export const FENCE = '```';

/** How each markup writes a style. */
export const MARKS: Record<Capabilities['markup'], Partial<Record<Style, string>>> = {
  whatsapp: { bold: '*', italic: '_', strike: '~', code: '`', pre: FENCE },
  plain: {},
};

export function withMark(text: string, mark: string): string {
  if (mark === FENCE) return fenced(text);
  return text
    .split('\n')
    .map((line) => markedLine(line, mark))
    .join('\n');
}

/** Struck-out words mean the opposite of plain ones. Without formatting that takes words: `~£20~` reads as "about". */
export const crossedOut = (text: string, phrase: string): string =>
  text.replace(/\S(?:.*\S)?/g, (words) => fillPhrase(phrase, { text: words }));

function fenced(code: string): string {
  // WhatsApp cannot nest fences.
  if (!code.trim() || code.includes(FENCE)) return code;
  const start = code.startsWith('`') ? '\n' : '';
  const end = code.endsWith('`') || endsInLink(code) ? '\n' : '';
  return FENCE + start + code + end + FENCE;
}

/** WhatsApp's marks must touch the words and end with the line, and one that touches a link becomes part of it. */
function markedLine(line: string, mark: string): string {
  const words = line.trim().replace(/^(?:> ){1,9}/, '');
  if (!words) return line;
  const links = findLinks(words);
  const touchesLink = endsInLink(words, links) || (links[0]?.start === 0 && !/^https?:/i.test(words));
  if (mark === '~') return line.replace(words, () => (touchesLink ? `~ ${words} ~` : `~${words}~`));
  return touchesLink || words.includes(mark) ? line : line.replace(words, () => mark + words + mark);
}

function endsInLink(text: string, links = findLinks(text)): boolean {
  const last = links.at(-1);
  return last !== undefined && /^[.,;:!?'*_~]*$/.test(text.slice(last.end));
}
