/** The indent, quote marks and list markers that begin a line. */
const PREFIX = /^(?:[ \t]{0,40}(?:> ?|(?:[*+-]|\d{1,3}[.)])[ \t]{1,8}(?=\S))){0,8}[ \t]{0,40}/;
const ITEM = /^([ \t>]{0,40})([*+-]|\d{1,3}[.)])[ \t]+(?=\S)/;
const AMOUNT = /^[*_(]{0,3}[\p{Nd}\p{Sc}]/u;

export const prefixOf = (line: string): string => PREFIX.exec(line)?.[0] ?? '';

export const isItem = (line: string): boolean => ITEM.test(line);

/** Writes the markers of a text's list items as a phone should show them. Give it the lines in order. */
export class ListMarkers {
  readonly #bullets = new Set<string>();
  /** For each indent, the number of the last item, while all of that list are written as `1.`. */
  readonly #counts = new Map<number, number | undefined>();

  constructor(lines: string[]) {
    const items = lines.flatMap((line) => {
      const [start, indent, marker] = ITEM.exec(line) ?? [];
      return start ? [{ indent, marker, isAmount: AMOUNT.test(line.slice(start.length)) }] : [];
    });
    const [stars = [], pluses = [], dashes = []] = ['*', '+', '-'].map((sign) =>
      items.filter(({ marker }) => marker === sign),
    );
    // As a dash, a lone `* 5` reads as minus five. A plus is a sign in `+ 44 20`, in `+ VAT`, and beside a minus.
    if (stars.length > 1 || !stars[0]?.isAmount) this.#bullets.add('*');
    const minusIndents = new Set(dashes.map(({ indent }) => indent));
    const hasSign = pluses.some(({ isAmount, indent }) => isAmount || minusIndents.has(indent));
    if (!hasSign && (pluses.length > 1 || (pluses[0]?.indent && items.length > 1))) this.#bullets.add('+');
  }

  rewrite(line: string): string {
    if (/^[ \t>]*$/.test(line)) return line;
    const [start, indent = '', marker = ''] = ITEM.exec(line) ?? [];
    const depth = start ? indent.length : /^[ \t>]*/.exec(line)?.[0].length;
    for (const level of this.#counts.keys()) {
      if (level > (depth ?? 0) || (level === depth && !/\d/.test(marker))) this.#counts.delete(level);
    }
    if (!start) return line;
    const rest = line.slice(start.length);
    if (!/\d/.test(marker)) return this.#bullets.has(marker) || marker === '-' ? `${indent}- ${rest}` : line;
    // Markdown counts on from `1.` however the later items are numbered. Other numbers may be years or ranks.
    const previous = this.#counts.has(indent.length) ? this.#counts.get(indent.length) : 0;
    const number = parseInt(marker) === 1 && previous !== undefined ? previous + 1 : undefined;
    this.#counts.set(indent.length, number);
    return number ? `${indent}${number}${marker.slice(-1)} ${rest}` : line;
  }
}
