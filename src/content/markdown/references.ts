import type { RichText } from '../document/model.js';
import { joinNonBlank } from '../document/rich-text.js';
import { repeatsLink, usableLink } from '../text/links.js';

/** A source that an activity's entities name. `position` is the number in its mark. */
export interface Citation {
  id?: string;
  position?: string;
  name?: string;
  url?: string;
}

/** A line such as `[1]: https://x.example "Title"`. */
export interface Definition {
  label: string;
  url: string;
  title?: string;
}

/** What Copilot Studio and the Agents SDK call a source that has no name. */
const DUMMY_NAME = /^(?:Citation-|Document #)\d+$/i;
const MAX_NAME = 200;

const keyOf = (label: string) => label.trim().replace(/\s+/g, ' ').toLowerCase();
const isCite = (url: string) => /^cite:/i.test(url);

/** The link definitions and citations of one text, and which of them the text has used. */
export class References {
  readonly #definitions = new Map<string, Definition>();
  readonly #marked = new Set<string>();
  readonly #inlined = new Set<string>();
  #hasCitations: boolean;
  /** The text writes `free[1] and`, so `fast[2] and` is no index. */
  marksTouchWords = false;

  constructor(readonly citations: Citation[] = []) {
    this.#hasCitations = citations.length > 0;
  }

  /** Without citations, a number in brackets is ordinary text. */
  get hasCitations(): boolean {
    return this.#hasCitations;
  }

  /** How many sources have had a mark so far. */
  get markCount(): number {
    return this.#marked.size;
  }

  expectCitations(): void {
    this.#hasCitations = true;
  }

  define(definition: Definition): void {
    if (isCite(definition.url)) this.expectCitations();
    // The first definition counts. A later one stays a footnote, so that its link is not lost.
    const key = keyOf(definition.label);
    const first = this.#definitions.get(key);
    if (first?.url !== definition.url) this.#definitions.set(first ? `${key}\n${definition.url}` : key, definition);
  }

  isDefined(label: string): boolean {
    return this.#definitions.has(keyOf(label));
  }

  /** Whether a definition or a citation has this label, even one that leads nowhere. */
  knows(label: string): boolean {
    return this.isDefined(label) || this.citations.some(({ position }) => position === label);
  }

  /** The destination of a reference link, which is then written in place and needs no footnote. */
  inline(label: string): string | undefined {
    const url = this.#definitions.get(keyOf(label))?.url;
    if (url === undefined || isCite(url)) return undefined;
    this.#inlined.add(keyOf(label));
    return url;
  }

  /** Whether a mark leads to a name or a link. If so, it gets a footnote. */
  mark(label: string): boolean {
    const isLive = this.#source(keyOf(label)) !== '';
    if (isLive) this.#marked.add(keyOf(label));
    return isLive;
  }

  /** A line for each source. Without any marks, every citation is listed. */
  footnotes(): RichText {
    if (this.#definitions.size === 0 && this.citations.length === 0) return '';
    const defined = [...this.#definitions.keys()].filter((key) => this.#marked.has(key) || !this.#inlined.has(key));
    const hasMarks = this.#marked.size > 0 || this.#definitions.size > 0;
    const cited = hasMarks ? this.#marked : this.citations.flatMap(({ position }) => position ?? []);
    const keys = [...new Set([...defined, ...cited])];
    if (keys.every((key) => /^\d+$/.test(key))) keys.sort((a, b) => Number(a) - Number(b));
    const lines = keys.map((key) => {
      const source = this.#source(key);
      return source && `[${this.#definitions.get(key)?.label ?? key}] ${source}`;
    });
    return joinNonBlank(lines, '\n');
  }

  /** As in Web Chat, the definition's link wins over the entity's, and the entity's name over the definition's title. */
  #source(key: string): string {
    const definition = this.#definitions.get(key);
    const claim =
      this.citations.find(({ id }) => id !== undefined && id === definition?.url) ??
      this.citations.find(({ position }) => position === key);
    // A source can be described twice: in the message's list, and as a Claim of its own.
    const claims = claim ? [claim, ...this.citations.filter(({ id }) => id !== undefined && id === claim.id)] : [];
    const link = [definition, ...claims].map((source) => usableLink(source?.url)).find(Boolean);
    const name = [...claims, { name: definition?.title }]
      .map((source) => source.name?.replace(/\s+/g, ' ').trim())
      .find((given) => given && !DUMMY_NAME.test(given) && (given.length <= MAX_NAME || !link));
    return [link && repeatsLink(name ?? '', link) ? '' : name, link].filter(Boolean).join(' ');
  }
}
