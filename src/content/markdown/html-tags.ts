import { decodeHTMLStrict } from 'entities/decode';
import type { Style } from '../document/model.js';

export const TAG_STYLES: Record<string, Style> = {
  b: 'bold',
  strong: 'bold',
  i: 'italic',
  em: 'italic',
  s: 'strike',
  del: 'strike',
  strike: 'strike',
  code: 'code',
  kbd: 'code',
};
const BLOCKS =
  'p|div|h[1-6]|ul|ol|li|dl|dt|dd|blockquote|pre|table|caption|thead|tbody|tfoot|tr|details|summary|section|article|figure|figcaption|center|html|body';
const INLINE = 'br|hr|img|a|at|u|ins|mark|small|big|abbr|cite|span|font|sup|sub|td|th|picture|colgroup|col';
const VALUE = `"[^"<>]*"|'[^'<>]*'|[^\\s"'<>]+`;
const ATTRIBUTE = `\\s+(?:[\\w:-]+ ?= ?(?:${VALUE})|data-[\\w-]+|alt|reversed|open|download|nowrap|border)`;

/** Only the tags listed here are HTML. `<order id>` and `a<b and c>d` are text. */
export const TAG = new RegExp(
  `<(?<slash>/?)(?<tag>${[...Object.keys(TAG_STYLES), BLOCKS, INLINE].join('|')})(?<attributes>(?:${ATTRIBUTE}){0,20})\\s*/?>`,
);
const BLOCK = new RegExp(`^(?:${BLOCKS})$`);

export interface Tag {
  name: string;
  closing: boolean;
  attributes: string;
  start: number;
  end: number;
}

export const isBlockTag = (name: string): boolean => BLOCK.test(name);

export function tagOf({ 0: raw, index, groups = {} }: RegExpExecArray): Tag {
  const { tag = '', slash, attributes = '' } = groups;
  return { name: tag.toLowerCase(), closing: slash === '/', attributes, start: index, end: index + raw.length };
}

export const findTags = (source: string): Tag[] =>
  source.includes('<') ? [...source.matchAll(new RegExp(TAG, 'gi'))].map(tagOf) : [];

/** The closing tag of each opening tag that has one, by the position of the opening tag. */
export function pairTags(tags: Tag[]): Map<number, Tag> {
  const pairs = new Map<number, Tag>();
  const open: Record<string, Tag[]> = {};
  for (const tag of tags) {
    const opening = tag.closing ? open[tag.name]?.pop() : void (open[tag.name] ??= []).push(tag);
    if (opening) pairs.set(opening.start, tag);
  }
  return pairs;
}

/** The value as it is written, entities included. */
export function rawAttribute({ attributes }: Tag, name: string): string | undefined {
  for (const [, key = '', value = ''] of attributes.matchAll(new RegExp(`(?<=\\s)([\\w:-]+) ?= ?(${VALUE})`, 'g'))) {
    if (key.toLowerCase() === name) return /^["']/.test(value) ? value.slice(1, -1) : value;
  }
  return undefined;
}

/** Template engines write the `=`, `/` and `&` of an attribute by number. A named entity may be a query's own text. */
export const linkAttribute = (tag: Tag, name: string): string | undefined =>
  rawAttribute(tag, name)?.replace(/&#\w{1,8};/g, (entity) => decodeHTMLStrict(entity));

export const isStruckOut = (tag: Tag): boolean => /line-through/i.test(rawAttribute(tag, 'style') ?? '');

/** A no-break space is not in GSM-7, and a phone wraps lines as it likes. */
export const decodeEntities = (text: string): string =>
  text.replace(/&#?\w{1,32};/g, (entity) => decodeHTMLStrict(entity).replace('\u00a0', ' '));

/** A tag that is never closed is markup only where it cannot be a word, as `<p>` is in "the <p> tag" and `List<U>`. */
export function isStrayMarkup({ name, closing, attributes, start, end }: Tag, source: string): boolean {
  if (attributes) return true;
  if (closing) return source.charAt(start - 1) !== ' ';
  return /^(?:p|li|div)$/.test(name) && /[\p{L}\p{N}<]/u.test(source.charAt(end)) && source.charAt(start - 1) !== ' ';
}
