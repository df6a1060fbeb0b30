import type { RichText, Style } from '../document/model.js';
import { UNSPACED_SCRIPTS } from '../text/scripts.js';

/** A run of `*`, `_` or `~`, or an HTML tag, that may turn out to be emphasis. */
export interface Delimiter {
  raw: string;
  /** Only delimiters of one family pair up. */
  family: string;
  styles: Style[];
  opens: boolean;
  closes: boolean;
  /** More likely text, as in `*.txt`, so the end of a link does not close it. */
  isDoubtful?: boolean;
}
export type Piece = RichText | Delimiter;

const MAX_OPEN = 16;
const EMPHASIS: Style[][] = [[], ['italic'], ['bold'], ['bold', 'italic']];
const UNSPACED = new RegExp(`[${UNSPACED_SCRIPTS}]`, 'u');
/** These write "and", "in" and "the" as the first letters of the next word. */
const PREFIXING = /[\p{sc=Arabic}\p{sc=Hebrew}]/u;
const isAlphanumeric = (character: string) => /[\p{L}\p{M}\p{N}]/u.test(character) && !/[\ufe0f\u20e3]/.test(character);
const isInWord = (character: string) => isAlphanumeric(character) && !UNSPACED.test(character);

/** Emphasis begins and ends at the edge of a word. Inside one, stars mask characters or mean multiplication. */
export function delimiterOfRun(source: string, at: number, raw: string): Delimiter {
  const before = source.charAt(at - 1);
  const after = source.slice(at + raw.length, at + raw.length + 2);
  const family = raw.charAt(0);
  // One tilde means "about", a range or a tone of voice. WhatsApp strikes out `~this~` by itself.
  const strike: Style[] = raw === '~~' ? ['strike'] : [];
  const styles = family === '~' ? strike : (EMPHASIS[raw.length] ?? []);
  const startsName = family === '_' && /^[a-z\d]\/$/i.test(source.slice(Math.max(0, at - 2), at));
  const isStyle = styles.length > 0;
  return {
    raw,
    family,
    styles,
    opens: isStyle && !startsName && opens(raw, before, after),
    closes: isStyle && closes(raw, before, after),
    isDoubtful: raw === '*' && after.startsWith('.'),
  };
}

function opens(raw: string, before: string, after: string): boolean {
  if (!/^[^\s，。、；：）」』]/.test(after)) return false;
  if (raw.startsWith('_') && (isAlphanumeric(before) || before === '=')) return false;
  if (raw === '**' && (UNSPACED.test(after.charAt(0)) || PREFIXING.test(before))) return true;
  const isMask = /^[.@-][\d*]|^@/.test(after) && raw !== '**';
  const isOperator = raw === '*' && /[)\]%]/.test(before);
  const isPath = before === '/' && after.startsWith('/');
  return !isInWord(before) && !isMask && !isOperator && !isPath;
}

function closes(raw: string, before: string, after: string): boolean {
  if (!/\S/.test(before)) return false;
  const next = after.charAt(0);
  // `**Note:**text` and `**API**s` are bold. `y**2` is a power, and `n**@example.com` and `__init__.py` are names.
  if (raw === '**') return !(/[a-z\d]/i.test(before) && /\d/.test(next)) && !/^@[a-z\d]/.test(after);
  if (raw === '~~' && !isAlphanumeric(before)) return true;
  const wordGoesOn = raw.startsWith('_') ? isAlphanumeric(next) : isInWord(next);
  return !wordGoesOn && (raw === '~~' || !/^[.@][a-z\d]|^-[a-zA-Z\d]/.test(after));
}

interface OpenSpan {
  delimiter?: Delimiter;
  content: RichText[];
}

export const isDelimiter = (piece: Piece): piece is Delimiter => typeof piece === 'object' && 'raw' in piece;
const sameStyles = (a: Style[], b: Style[]) => a.join() === b.join();
const styled = (styles: Style[], text: RichText) =>
  styles.reduce<RichText>((inner, style) => ({ style, text: inner }), text);
const hasWords = (content: RichText[]) => content.some((part) => typeof part !== 'string' || /[^\s\p{P}]/u.test(part));

/** Pairs the delimiters. An unmatched one stays as literal text. */
export function resolveEmphasis(pieces: Piece[]): RichText {
  const root: OpenSpan = { content: [] };
  const stack = [root];
  const top = () => stack.at(-1) ?? root;
  const unwindTo = (open: OpenSpan) => {
    for (const { delimiter, content } of stack.splice(stack.indexOf(open) + 1))
      open.content.push(delimiter?.raw ?? '', content);
  };
  const close = (family: string, styles: Style[]): boolean => {
    const open = stack.findLast(
      ({ delimiter }) => delimiter?.family === family && sameStyles(delimiter.styles, styles),
    );
    if (!open) return false;
    unwindTo(open);
    stack.pop();
    const raw = open.delimiter?.raw ?? '';
    const isMask = !raw.startsWith('<') && !hasWords(open.content);
    top().content.push(isMask ? [raw, open.content, raw] : styled(styles, open.content));
    return true;
  };
  /** `**a *b***` closes two spans at once, and `***a* b**` opens two. */
  const closeUneven = ({ family, styles, raw }: Delimiter, isLast: boolean): boolean => {
    const [outer, inner] = [stack.at(-2)?.delimiter, top().delimiter];
    if (inner?.family !== family) return false;
    if (styles.length === 2 && outer?.family === family && outer.raw.length + inner.raw.length === 3) {
      return close(family, inner.styles) && close(family, outer.styles);
    }
    if (inner.styles.length < 2 || isLast) return false;
    const rest = inner.styles.filter((style) => !styles.includes(style));
    top().delimiter = { ...inner, raw: inner.raw.slice(raw.length), styles: rest };
    top().content = [styled(styles, top().content)];
    return true;
  };

  const lastClosers = new Map(
    pieces.filter(isDelimiter).flatMap((delimiter) => (delimiter.closes ? [[delimiter.family, delimiter]] : [])),
  );
  for (const piece of pieces) {
    if (!isDelimiter(piece)) top().content.push(piece);
    else if (piece.closes && close(piece.family, piece.styles)) continue;
    else if (piece.closes && closeUneven(piece, lastClosers.get(piece.family) === piece)) continue;
    else if (piece.opens && stack.length <= MAX_OPEN) stack.push({ delimiter: piece, content: [] });
    else top().content.push(piece.raw);
  }
  unwindTo(root);
  return root.content;
}
