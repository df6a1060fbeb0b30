import type { RichText } from '../document/model.js';
import { bold, plainText } from '../document/rich-text.js';
import { mayHoldLink, nextLinkHead, type LinkHead } from '../text/find-links.js';
import { isWebLink, repeatsLink, usableLink } from '../text/links.js';
import { MARK, readMark, TOOL_MARK } from './citation-marks.js';
import { delimiterOfRun } from './emphasis.js';
import { readList, readPreformatted, readScript, readTable } from './html-elements.js';
import {
  decodeEntities,
  findTags,
  isBlockTag,
  isStrayMarkup,
  isStruckOut,
  linkAttribute,
  pairTags,
  rawAttribute,
  TAG,
  TAG_STYLES,
  tagOf,
  type Tag,
} from './html-tags.js';
import { CODE, endOfBareLink, starsAround, unescapeLink } from './literals.js';
import { Pieces } from './pieces.js';
import type { References } from './references.js';

/** What a paragraph needs to know of the text around it. */
export interface Context {
  references: References;
  /** The names of the HTML elements that the text both opens and closes. */
  elements: ReadonlySet<string>;
  depth?: number;
  indent?: string;
  inLink?: boolean;
}

const MAX_DEPTH = 8;

/** What is matched whole, such as code or a link, is never searched for emphasis. */
const TOKEN = new RegExp(
  [
    /(?<!`)(?<ticks>`{1,3})(?!`)(?<code>[^]+?)(?<!`)\k<ticks>(?!`)/,
    CODE,
    /\\(?<escaped>[!-/:-@[-`{-~\n])/,
    MARK,
    TOOL_MARK,
    /!?\[(?<label>(?:[^[\]]|\[[^[\]]*\])*)\]\( ?(?<target><[^<>\n]*>|(?:[^\s()\\]|\\\S|\((?:[^\s()]|\([^\s()]*\))*\))*)(?: +(?:"[^\n]{0,300}?"|'[^'\n]{0,300}'|\([^()\n]{0,300}\)))? ?\)/,
    /!?\[(?<reference>(?:[^[\]]|\[[^[\]]{0,300}\]){1,600})\](?:\[(?<id>[^[\]]{0,100})\])?/,
    /<(?<auto>(?:[a-z][a-z\d+.-]{1,31}:\/\/|mailto:|tel:|sms:|www\.)[^\s<>]+|[\w.+-]+@[\w.-]+)>/,
    TAG,
    /(?<comment><!--[^<>]{0,1000}-->)/,
    /(?<entity>&#?\w{1,32};)/,
    /(?<run>\*+|_+|~+)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

function nextToken(source: string, from: number): RegExpExecArray | null {
  TOKEN.lastIndex = from;
  return TOKEN.exec(source);
}

/** Parses the markup within a paragraph. */
export function parseInline(source: string, context: Context): RichText {
  return /[`\\[<&*_~†]/.test(source) ? new InlineParser(source, context).parse() : source;
}

/** The picture that is all there is on a line. */
export function parsePicture(line: string, { references }: Context): { url: string; alt: string } | undefined {
  const source = line.trimEnd().replace(/^ {0,3}(?:<p>)?|<\/p>$/gi, '');
  const match = /^(?:!\[|<img\s)/i.test(source) ? nextToken(source, 0) : null;
  if (match?.[0] !== source) return undefined;
  const { label, target, reference, id, tag } = match.groups ?? {};
  const written = tag ? linkAttribute(tagOf(match), 'src') : (target ?? references.inline(id || (reference ?? '')));
  const url = unescapeLink(written ?? '').replace(/^<|>$/g, '');
  const alt = label ?? reference ?? rawAttribute(tagOf(match), 'alt') ?? '';
  return isWebLink(url) ? { url, alt: decodeEntities(alt) } : undefined;
}

class InlineParser {
  readonly #out = new Pieces();
  #at = 0;
  #pairs: Map<number, Tag> | undefined;

  constructor(
    readonly source: string,
    readonly context: Context,
  ) {}

  parse(): RichText {
    const { source } = this;
    let token = nextToken(source, 0);
    let head = mayHoldLink(source) ? nextLinkHead(source, 0) : undefined;
    for (;;) {
      if (token && token.index < this.#at) token = nextToken(source, this.#at);
      if (head && head.start < this.#at) head = nextLinkHead(source, this.#at);
      const start = Math.min(token?.index ?? source.length, head?.start ?? source.length);
      this.#out.text(source.slice(this.#at, start));
      if (token?.index === start) this.#token(token);
      else if (head) this.#bareLink(head);
      else return this.#out.resolve();
    }
  }

  #inner(source: string, more: Partial<Context> = {}): RichText {
    return parseInline(source, { ...this.context, depth: (this.context.depth ?? 0) + 1, ...more });
  }

  #bareLink(head: LinkHead): void {
    const followsMarkup = head.start === this.#at;
    this.#at = endOfBareLink(this.source, head, this.#out.open, this.context.references);
    const meetsMarkup =
      this.#out.open.length > 0 || /^[!-~][.,;:!?]?[*_~<[&`!]/.test(this.source.slice(this.#at - 1, this.#at + 2));
    const link = unescapeLink(this.source.slice(head.start, this.#at));
    this.#out.link(link, { before: followsMarkup, after: meetsMarkup });
  }

  #token(match: RegExpExecArray): void {
    const { 0: raw, index, groups = {} } = match;
    const { ticks, code, keypad, path, escaped, numbers, label, target, reference, auto, tag, entity, run } = groups;
    const out = this.#out;
    this.#at = index + raw.length;
    if (run) out.delimiter(delimiterOfRun(this.source, index, run));
    else if (code) {
      const text = /^ .*\S.* $/s.test(code.slice(0, 40) + code.slice(-1)) ? code.slice(1, -1) : code;
      out.rich({ style: ticks === '```' ? 'pre' : 'code', text }, text);
    } else if (keypad) this.#keypadCode(match);
    else if (path ?? escaped) out.text(path ?? escaped ?? '');
    else if (numbers) this.#mark(match);
    else if (groups.toolMark) this.#omitMark();
    else if (target !== undefined) this.#inlineLink(match, label ?? '', target);
    else if (reference) this.#reference(match, reference);
    else if (auto) out.link(usableLink(unescapeLink(auto)) ?? auto);
    else if (tag) this.#tag(tagOf(match), raw);
    else if (entity) out.text(decodeEntities(entity));
  }

  /** The token's first character is text, and the rest is read again. */
  #retreat({ index }: RegExpExecArray): void {
    this.#out.text(this.source.charAt(index));
    this.#at = index + 1;
  }

  #keypadCode(match: RegExpExecArray): void {
    const stars = starsAround(match, this.#out.open);
    if (stars > 0) this.#out.delimiter({ ...delimiterOfRun(this.source, match.index, '*'.repeat(stars)), opens: true });
    this.#out.text(match[0].slice(stars));
  }

  #mark(match: RegExpExecArray): void {
    const mark = readMark(match, this.context.references);
    if (mark === undefined) this.#retreat(match);
    else if (mark) this.#out.text(mark);
    else this.#omitMark();
  }

  #omitMark(): void {
    this.#out.omit(!/[[【\p{L}\p{N}]/u.test(this.source.charAt(this.#at)));
  }

  #inlineLink(match: RegExpExecArray, label: string, target: string): void {
    const destination = target.replace(/^<|>$/g, '');
    // `items[0](x)` only looks like a link.
    const isLink = /^(?:[a-z][a-z\d+.-]*:|\.{0,2}\/|#|$)|\.[a-z]{2}/i.test(destination) || usableLink(destination);
    if (isLink) this.#link(label, destination);
    else this.#retreat(match);
  }

  #reference(match: RegExpExecArray, label: string): void {
    const { references } = this.context;
    const id = match.groups?.id || label;
    // `[^1]` is a footnote's mark, and `[x]` may be a ticked box.
    const destination = /^(?:\^|[ x]$)/i.test(id) ? undefined : references.inline(id);
    if (destination !== undefined) this.#link(label, destination);
    else if (id !== label && references.isDefined(id)) {
      this.#out.rich(this.#inner(label));
      if (references.mark(id)) this.#out.text(` [${id}]`);
    } else this.#retreat(match);
  }

  #link(label: string, written: string): void {
    const { inLink, depth = 0 } = this.context;
    const text = depth < MAX_DEPTH ? this.#inner(label, { inLink: true }) : label;
    const destination = unescapeLink(written.trim());
    const isRelative = !/^[a-z][a-z\d+.-]*:|^[/#]|^$/i.test(destination);
    const link = inLink ? undefined : (usableLink(destination) ?? (isRelative ? destination : undefined));
    if (!link) this.#out.rich(text);
    else if (repeatsLink(label, link) || repeatsLink(plainText(text), link)) this.#out.link(link);
    else this.#out.labelledLink(text, link);
  }

  #tag(tag: Tag, raw: string): void {
    const { name, closing } = tag;
    const out = this.#out;
    const style = TAG_STYLES[name];
    const picture = name === 'img' ? linkAttribute(tag, 'src') : undefined;
    if (style) out.delimiter({ raw, family: name, styles: [style], opens: !closing, closes: closing });
    else if (name === 'br') out.rich('\n', '\n');
    else if (name === 'hr') out.endLine();
    else if (picture !== undefined) this.#link(rawAttribute(tag, 'alt') ?? '', picture);
    else if (!closing && this.#element(tag)) return;
    else if (!this.context.elements.has(name) && !this.#isPart(tag) && !isStrayMarkup(tag, this.source)) out.text(raw);
    else if (isBlockTag(name)) {
      out.endLine(closing && name === 'p' && this.source.charAt(tag.end) === '\n');
      if (name === 'li' && !closing) out.text('- ');
    } else if (name === 'a' && !closing) this.#link('', linkAttribute(tag, 'href') ?? '');
  }

  #isPart({ name }: Tag): boolean {
    return Boolean(this.context.depth) && /^(?:li|t[rdh]|tbody|thead|col)$/.test(name);
  }

  /** Reads an element up to its closing tag. False if it has none, or if its tags can be read one by one. */
  #element(tag: Tag): boolean {
    const { depth = 0, indent = '' } = this.context;
    const isStruck = /^(?:span|font)$/.test(tag.name) && isStruckOut(tag);
    if (!(isStruck || /^(?:a|[ou]l|table|pre|su[pb]|h\d)$/.test(tag.name)) || depth >= MAX_DEPTH) return false;
    const closing = (this.#pairs ??= pairTags(findTags(this.source))).get(tag.start);
    if (!closing) return false;
    const inside = this.source.slice(tag.end, closing.start);
    const parse = (source: string, more = '') => this.#inner(source, { indent: indent + more });
    const out = this.#out;
    this.#at = closing.end;
    if (isStruck) out.rich({ style: 'strike', text: parse(inside) });
    else if (tag.name === 'a') this.#link(inside.trim(), linkAttribute(tag, 'href') ?? '');
    else if (tag.name.startsWith('su')) out.rich(readScript(tag, parse(inside), out.last));
    else {
      out.endLine();
      if (tag.name === 'table') out.rich(readTable(inside, parse));
      else if (tag.name === 'pre') out.rich(readPreformatted(inside));
      else out.rich(tag.name.startsWith('h') ? bold(parse(inside.trim())) : readList(tag, inside, indent, parse));
      out.endLine();
    }
    return true;
  }
}
