import { exceededLimit } from '../document/limits.js';
import { CardError } from './errors.js';
import { isObject } from './json.js';
import { treatNullAsEmpty } from './null-data.js';

// Not a literal, since the package's own declarations import sources of another package, which do not compile.
const TEMPLATING: string = 'adaptivecards-templating';
interface Templating {
  Template: {
    new (template: unknown): { _preparedPayload: unknown; expand(context: { $root: unknown }): unknown };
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
  // It takes a third of a second to load, and most relays never need it.
  const { Template } = (await import(TEMPLATING)) as Templating;
  try {
    const prepared = new Template(withEscapedBackticks(template, Template));
    treatNullAsEmpty(prepared._preparedPayload);
    return prepared.expand({ $root: data });
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new CardError(`The template cannot be expanded: ${reason}`, { cause });
  }
}

/** The package reads a text as a template literal, which the backtick of inline code would end. */
function withEscapedBackticks(node: unknown, parser: Templating['Template']): unknown {
  if (Array.isArray(node)) return node.map((item) => withEscapedBackticks(item, parser));
  if (isObject(node)) {
    return Object.fromEntries(Object.entries(node).map(([key, value]) => [key, withEscapedBackticks(value, parser)]));
  }
  if (typeof node !== 'string' || !node.includes('`')) return node;
  try {
    parser.parseInterpolatedString(node);
    return node;
  } catch {
    return node.replace(/(?<!\\)`/g, '\\`');
  }
}
