import { mapOutsideLinks } from '../text/find-links.js';

const SEPARATOR = '\n';

/** The rows of the pipe table that begins on a line, headings first. */
export function parseTable(lines: string[], at: number): { rows: string[][]; next: number } | undefined {
  const [head, rule] = [lines[at], lines[at + 1]];
  if (!head?.includes('|') || !rule?.includes('|')) return undefined;
  const quote = /^[ \t]{0,40}>/.test(rule) ? /^[ \t>]*/ : /^/;
  const columns = cellsOf(rule.replace(quote, ''));
  if (!columns.every((cell) => /^:?-+:?$/.test(cell))) return undefined;
  let next = at + 2;
  while (lines[next]?.includes('|')) next++;
  const rows = [head, ...lines.slice(at + 2, next)].map((line) => rowOf(line.replace(quote, ''), columns.length));
  return { rows, next };
}

const withoutEdges = (line: string) => line.trim().replace(/^\||(?<!\\)\|$/g, '');
const separate = (text: string) => text.replace(/(?<!\\)\|/g, SEPARATOR);
const split = (row: string) => row.split(SEPARATOR).map((cell) => cell.trim().replaceAll('\\|', '|'));
const cellsOf = (line: string) => split(separate(withoutEdges(line)));

/** In a row with too many cells, a `|` inside a link or code is taken as part of it. */
function rowOf(line: string, columns: number): string[] {
  const cells = cellsOf(line);
  if (cells.length <= columns) return cells;
  const parts = withoutEdges(line).split(/(`[^`]*`)/);
  const fewer = split(parts.map((part, index) => (index % 2 ? part : mapOutsideLinks(part, separate))).join(''));
  return fewer.length === columns ? fewer : cells;
}
