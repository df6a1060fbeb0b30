import { exceededLimit } from '../document/limits.js';
import { CardError } from './errors.js';
import { isObject } from './json.js';

// Not a literal, since the package's own declarations import sources of another package, which do not compile.
const TEMPLATING: string = 'adaptivecards-templating';
interface Templating {
  Template: new (template: object) => { expand(context: { $root: unknown }): unknown };
}

/** Fills a template's `${...}` from `data`, which is its `$root`. An expression that finds no value stays as written. */
export async function expandCard(template: unknown, data: unknown): Promise<unknown> {
  if (!isObject(template)) throw new CardError('A template must be a JSON object.');
  for (const [name, value] of Object.entries({ template, data })) {
    const exceeded = exceededLimit(value);
    if (exceeded) throw new CardError(`The ${name} ${exceeded}.`);
  }
  // It takes a third of a second to load, and most relays never need it.
  const { Template } = (await import(TEMPLATING)) as Templating;
  try {
    return new Template(template).expand({ $root: data });
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new CardError(`The template cannot be expanded: ${reason}`, { cause });
  }
}
