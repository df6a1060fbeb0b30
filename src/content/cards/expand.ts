import { exceededLimit, limits } from '../document/limits.js';
import { TIMED_OUT, withinTime } from '../text/time-limit.js';
import { CardError } from './errors.js';
import { limitExpansion, tooLarge, type PreparedTemplate } from './expansion-limits.js';
import { isObject } from './json.js';
import { treatNullAsEmpty } from './null-data.js';

// Not a literal, since the package's own declarations import sources of another package, which do not compile.
const TEMPLATING: string = 'adaptivecards-templating';
interface Templating {
  Template: {
    new (template: unknown): PreparedTemplate;
    parseInterpolatedString(text: string): unknown;
  };
}

/** Fills a template's `${...}` from `data`, which is its `$root`. Null is empty, and a missing value stays as written. */
export async function expandCard(template: unknown, data: unknown): Promise<unknown> {
  if (!isObject(template)) throw new CardError('A template must be a JSON object.');
  for (const [name, value] of Object.entries({ template, data })) {
    const exceeded = exceededLimit(value);
    if (exceeded) throw new CardError(`The ${name} ${exceeded}.`);
  }
  if (JSON.stringify(template).split('${').length - 1 > limits.templateExpressions) {
    throw new CardError(
      `The template has more than ${limits.templateExpressions} expressions. Repeat rows with $data.`,
    );
  }
  if (charactersToParse(template) > limits.templateCharacters) {
    throw new CardError(
      `The template's texts with expressions hold more than ${limits.templateCharacters} characters. Move long text into the data.`,
    );
  }
  // It takes a third of a second to load, and most relays never need it.
  const { Template } = (await import(TEMPLATING)) as Templating;
  try {
    const parsed = withinTime(limits.templateParseMs, () => new Template(withEscapedBackticks(template, Template)), 1);
    if (parsed === TIMED_OUT) throw new CardError("The template's expressions take too long to read. Simplify them.");
    treatNullAsEmpty(parsed._preparedPayload);
    limitExpansion(parsed);
    const expanded = withinTime(limits.templateMs, () => parsed.expand({ $root: data }));
    const exceeded = expanded === TIMED_OUT ? `takes more than ${limits.templateMs} ms` : exceededLimit(expanded);
    if (exceeded) throw tooLarge(exceeded);
    return expanded;
  } catch (cause) {
    if (cause instanceof CardError) throw cause;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new CardError(`The template cannot be expanded: ${reason}`, { cause });
  }
}

function charactersToParse(node: unknown): number {
  if (typeof node === 'string') return node.includes('${') ? node.length : 0;
  const children: unknown[] = typeof node === 'object' && node !== null ? Object.values(node) : [];
  return children.reduce<number>((sum, child) => sum + charactersToParse(child), 0);
}

/** The package reads a text as a template literal, which the backtick of inline code would end. */
function withEscapedBackticks(node: unknown, parser: Templating['Template']): unknown {
  if (Array.isArray(node)) return node.map((item) => withEscapedBackticks(item, parser));
  if (isObject(node)) {
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, withEscapedBackticks(value, parser)]));
  }
  if (typeof node !== 'string' || !node.includes('`') || !node.includes('${')) return node;
  try {
    parser.parseInterpolatedString(node);
    return node;
  } catch {
    return node.replace(/(?<!\\)`/g, '\\`');
  }
}
