import { decodeHTMLStrict } from 'entities/decode';
import type { RichText, Style } from '../document/model.js';
import { plainText } from '../document/rich-text.js';
import { repeatsLink, usableLink } from '../text/links.js';
import { delimiterOfRun, resolveEmphasis, type Delimiter, type Piece } from './emphasis.js';

const TAG_STYLES: Record<string, Style> = {
  b: 'bold',
  strong: 'bold',
  i: 'italic',
  em: 'italic',
  s: 'strike',
  del: 'strike',
  strike: 'strike',
  code: 'code',
};
const TAGS = [...Object.keys(TAG_STYLES), 'br|hr|p|div|h[1-6]|ul|ol|li|blockquote|pre|a|at|u|span|font|sup|sub'];

/** One pass finds everything. What is matched whole, such as code or a link, is never searched for emphasis. */
const TOKEN = new RegExp(
  [
    /(?<!`)(?<ticks>`{1,3})(?!`)(?<code>[^]+?)(?<!`)\k<ticks>(?!`)/,
    /(?<share>(?<!\S)\\\\[\w.-]+\\\S*)/,
    /\\(?<escaped>[!-/:-@[-`{-~\n])/,
    /!?\[(?<label>(?:[^[\]]|\[[^[\]]*\])*)\]\( ?(?<target><[^<>\n]*>|(?:[^\s()]|\([^\s()]*\))*)(?: "[^"\n]{0,300}")? ?\)/,
    /<a\s[^<>]{0,200}?href=["'](?<href>[^"'<>]*)["'][^<>]{0,200}>(?<anchor>(?:[^<]|<(?!\/?a\b))*)<\/a>/,
    /<(?<auto>(?:https?:\/\/|mailto:|tel:)[^\s<>]+|[\w.+-]+@[\w.-]+)>/,
    /(?<url>(?:https?:\/\/|www\.)[!#-;=?-_a-~]+)/,
    new RegExp(`<(?<slash>/?)(?<tag>${TAGS.join('|')})(?:\\s+[\\w-]+=(?:"[^"<>]*"|'[^'<>]*'))*\\s*/?>`),
    /(?<entity>&#?\w{1,32};)/,
    /(?<run>\*+|_+|~+)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** Parses the markup within a paragraph. */
export function parseInline(source: string, inLink = false): RichText {
  if (!/[`\\[<&*_~]/.test(source)) return source;
  const pieces: Piece[] = [];
  const tokens = new RegExp(TOKEN);
  const opened = new Set<string>();
  let at = 0;
  for (let match = tokens.exec(source); match; match = tokens.exec(source)) {
    const { url, run } = match.groups ?? {};
    pieces.push(source.slice(at, match.index));
    if (url) {
      const link = withoutClosingDelimiters(url, opened);
      tokens.lastIndex = match.index + link.length;
      pieces.push(link.replaceAll('&amp;', '&'));
    } else if (run) {
      const delimiter = delimiterOfRun(source, match.index, run);
      if (delimiter.opens) opened.add(run.charAt(0));
      else if (delimiter.closes) opened.delete(run.charAt(0));
      pieces.push(delimiter);
    } else {
      pieces.push(parseToken(match, inLink));
    }
    at = tokens.lastIndex;
  }
  pieces.push(source.slice(at));
  return resolveEmphasis(pieces);
}

/** A link may end in `_` or `~`. Those belong to the link, unless they can close an open emphasis. */
function withoutClosingDelimiters(url: string, opened: ReadonlySet<string>): string {
  const [, delimiters = '', punctuation = ''] = /([*_~]{1,6})([.,:;!?)]{0,3})$/.exec(url) ?? [];
  return opened.has(delimiters.slice(-1)) ? url.slice(0, -(delimiters.length + punctuation.length)) : url;
}

function parseToken(match: RegExpExecArray, inLink: boolean): Piece {
  const { ticks, code, escaped, label, target, href, anchor, auto, slash, tag, entity } = match.groups ?? {};
  if (code) return { style: ticks === '```' ? 'pre' : 'code', text: code };
  if (escaped) return escaped;
  if (auto) return usableLink(auto) ?? auto;
  if (tag) return parseTag(match[0], tag.toLowerCase(), slash === '/');
  // A no-break space is not in GSM-7, and a phone wraps lines as it likes.
  if (entity) return decodeHTMLStrict(entity).replace('\u00a0', ' ');
  const destination = (target ?? href)?.replace(/^<|>$/g, '').replaceAll('&amp;', '&');
  // `items[0](x)` only looks like a link.
  if (destination === undefined || !/^(?:[a-z]+:|www\.|[/#]|$)|\.[a-z]{2}/i.test(destination)) return match[0];
  if (inLink) return label ?? anchor ?? '';
  const text = parseInline(label ?? anchor ?? '', true);
  const link = /^[a-z]+:|^[/#]|^$/i.test(destination) ? usableLink(destination) : destination;
  if (!link) return text;
  return repeatsLink(plainText(text), link) ? link : [text, ` (${link})`];
}

function parseTag(raw: string, tag: string, closing: boolean): RichText | Delimiter {
  const style = TAG_STYLES[tag];
  if (style) return { raw, family: tag, styles: [style], opens: !closing, closes: closing };
  if (tag === 'li') return closing ? '\n' : '- ';
  return /^[bh]r$/.test(tag) || (closing && /^(?:p|div|h\d|blockquote|pre)$/.test(tag)) ? '\n' : '';
}
