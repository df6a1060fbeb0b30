import type { RichText } from '../document/model.js';
import { findLinks } from '../text/find-links.js';
import { isDelimiter, resolveEmphasis, type Delimiter, type Piece } from './emphasis.js';

const MAX_OPEN = 4;

/** Collects the pieces of a paragraph, and puts in the spaces and line breaks that removed markup stood for. */
export class Pieces {
  /** The runs of emphasis that are open, outermost first. */
  open: string[] = [];
  readonly #pieces: Piece[] = [];
  /** The last character so far. */
  #last = '';
  #pendingBreak = '';
  /** A link that the next text would lengthen, were it written straight after. */
  #link = '';

  get last(): string {
    return this.#last;
  }

  text(text: string): void {
    const visible = this.#pendingBreak ? text.trimStart() : text;
    if (!visible) return;
    const link = this.#link;
    if (link && (findLinks(link + visible.slice(0, 8)).at(-1)?.end ?? 0) > link.length) this.#add(' ', ' ');
    this.#add(visible, visible.slice(-1));
    if (link && /^[.,;:!?]$/.test(visible) && !/[.,;:!?]$/.test(link)) this.#link = link + visible;
  }

  /** Adds a link, and keeps it apart from its neighbours on the sides where markup did that. */
  link(link: string, { before = true, after = true } = {}): void {
    if (before && /[a-z\d]/i.test(this.#last) && !this.#pendingBreak) this.#add(' ', ' ');
    this.text(link);
    this.#link = after ? link : '';
  }

  labelledLink(label: RichText, link: string): void {
    this.rich([label, ` (${link})`]);
    this.#link = `${link})`;
  }

  /** `source` is its text, if that could end in a link. */
  rich(content: RichText, source = ''): void {
    if (this.#link && content !== '\n') this.#add(' ', ' ');
    this.#add(content, source.slice(-1) || ')');
    const link = findLinks(source).at(-1);
    if (link?.end === source.length) this.#link = source.slice(link.start);
  }

  delimiter(delimiter: Delimiter): void {
    const { raw, opens, closes, family } = delimiter;
    const depth = closes ? this.open.findLastIndex((run) => run.startsWith(family)) : -1;
    if (depth >= 0) this.open = this.open.slice(0, depth);
    else if (opens && !raw.startsWith('<') && !delimiter.isDoubtful) this.open = [...this.open, raw].slice(-MAX_OPEN);
    if (opens && depth < 0) this.#flushBreak();
    this.#pieces.push(delimiter);
    if (!opens && !closes) this.#last = raw.slice(-1);
  }

  /** Ends the line, unless nothing comes before or after. */
  endLine(withGap = false): void {
    if (this.#pendingBreak.length < 2) this.#pendingBreak = withGap ? '\n\n' : '\n';
    this.#link = '';
  }

  /** Leaves out what was here, with the space or comma that led up to it. */
  omit(withSeparator: boolean): void {
    const recent = this.#pieces.slice(-8);
    const index = recent.findLastIndex((piece) => (Array.isArray(piece) ? piece.length > 0 : !isDelimiter(piece)));
    const previous = recent[index];
    if (withSeparator && typeof previous === 'string') {
      this.#pieces[this.#pieces.length - recent.length + index] = previous.replace(/^, ?$| $/, '');
    }
    this.#pieces.push([]);
  }

  resolve(): RichText {
    return resolveEmphasis(this.#pieces);
  }

  #add(content: RichText, last: string): void {
    this.#flushBreak();
    this.#pieces.push(content);
    this.#last = last;
    this.#link = '';
  }

  #flushBreak(): void {
    if (!this.#pendingBreak) return;
    const previous = this.#pieces.at(-1);
    if (typeof previous === 'string' && this.#last === ' ') this.#pieces[this.#pieces.length - 1] = previous.trimEnd();
    if (this.#last && this.#last !== '\n') this.#pieces.push(this.#pendingBreak);
    this.#last &&= '\n';
    this.#pendingBreak = '';
  }
}
