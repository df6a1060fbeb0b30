import type { Rich, Style } from '../document/model.js';

/** A run of `*`, `_` or `~`, or an HTML tag, that may turn out to be emphasis. */
export interface Mark {
  raw: string;
  /** Only marks of one family pair up. */
  family: string;
  styles: Style[];
  opens: boolean;
  closes: boolean;
}
export type Piece = Rich | Mark;

const MAX_OPEN = 16;
const EMPHASIS: Style[][] = [[], ['italic'], ['bold'], ['bold', 'italic']];
/** Scripts that set no space beside emphasis. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}ー]/u;
const isInWord = (character: string) => /[\p{L}\p{N}]/u.test(character) && !UNSPACED.test(character);

/** Emphasis begins and ends at the edge of a word. Inside one, stars are a mask or a product. */
export function markOfRun(source: string, at: number, raw: string): Mark {
  const before = source.charAt(at - 1);
  const after = source.slice(at + raw.length, at + raw.length + 2);
  const family = raw.charAt(0);
  const strike: Style[] = raw.length <= 2 ? ['strike'] : [];
  const styles = family === '~' ? strike : (EMPHASIS[raw.length] ?? []);
  // `**Note:**text` is a common slip. `n***@example.com` and `__init__.py` are names.
  const wordGoesOn = (isInWord(after.charAt(0)) && !(raw === '**' && before === ':')) || /^[.@-][a-z\d]/.test(after);
  const isMask = /^[.@-][\d*]|^@/.test(after) && raw !== '**';
  return {
    raw,
    family,
    styles,
    opens: styles.length > 0 && /^\S/.test(after) && !isInWord(before) && !isMask,
    closes: styles.length > 0 && /\S/.test(before) && (!wordGoesOn || (raw === '**' && after.startsWith('-'))),
  };
}

interface Open {
  mark?: Mark;
  content: Rich[];
}

const isMark = (piece: Piece): piece is Mark => typeof piece === 'object' && 'raw' in piece;
const sameStyles = (a: Style[], b: Style[]) => a.join() === b.join();
const styled = (styles: Style[], text: Rich) => styles.reduce<Rich>((inner, style) => ({ style, text: inner }), text);
const hasWords = (content: Rich[]) => content.some((part) => typeof part !== 'string' || /[^\s\p{P}]/u.test(part));

/** Pairs the marks. One without a partner stays as the text that it was. */
export function resolveEmphasis(pieces: Piece[]): Rich {
  const root: Open = { content: [] };
  const stack = [root];
  const top = () => stack.at(-1) ?? root;
  const unwindTo = (open: Open) => {
    for (const { mark, content } of stack.splice(stack.indexOf(open) + 1)) open.content.push(mark?.raw ?? '', content);
  };
  const close = (family: string, styles: Style[]): boolean => {
    const open = stack.findLast(({ mark }) => mark?.family === family && sameStyles(mark.styles, styles));
    if (!open) return false;
    unwindTo(open);
    stack.pop();
    const raw = open.mark?.raw ?? '';
    const isMask = !raw.startsWith('<') && !hasWords(open.content);
    top().content.push(isMask ? [raw, open.content, raw] : styled(styles, open.content));
    return true;
  };
  /** `**a *b***` ends two marks at once, and `***a* b**` begins two. */
  const closeUneven = ({ family, styles, raw }: Mark, isLast: boolean): boolean => {
    const [outer, inner] = [stack.at(-2)?.mark, top().mark];
    if (inner?.family !== family) return false;
    if (styles.length === 2 && outer?.family === family && outer.raw.length + inner.raw.length === 3) {
      return close(family, inner.styles) && close(family, outer.styles);
    }
    if (inner.styles.length < 2 || isLast) return false;
    const rest = inner.styles.filter((style) => !styles.includes(style));
    top().mark = { ...inner, raw: inner.raw.slice(raw.length), styles: rest };
    top().content = [styled(styles, top().content)];
    return true;
  };

  const lastClosers = new Map(pieces.filter(isMark).flatMap((mark) => (mark.closes ? [[mark.family, mark]] : [])));
  for (const piece of pieces) {
    if (!isMark(piece)) top().content.push(piece);
    else if (piece.closes && close(piece.family, piece.styles)) continue;
    else if (piece.closes && closeUneven(piece, lastClosers.get(piece.family) === piece)) continue;
    else if (piece.opens && stack.length <= MAX_OPEN) stack.push({ mark: piece, content: [] });
    else top().content.push(piece.raw);
  }
  unwindTo(root);
  return root.content;
}
