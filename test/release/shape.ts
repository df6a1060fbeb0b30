/**
 * One notation for every part of the public surface, so that one comparison serves them all.
 *
 * - A string lists kinds (`string`), literals (`'sms'`) and facts (`default=50`, `maxLength=512`), with commas.
 * - A map lists members. A key that ends in `?` is optional, and one in parentheses is a position, such as `(result)`.
 * - A list is a union.
 */
export type Shape = string | Members | (string | Members)[];

export interface Members {
  [key: string]: Shape;
}

export const traitsOf = (shape: Shape) =>
  [shape].flat().flatMap((part) => (typeof part === 'string' ? part.split(', ') : []));

export const variantsOf = (shape: Shape) => [shape].flat().filter((part) => typeof part !== 'string');

export const literal = (value: unknown) => (typeof value === 'string' ? `'${value}'` : JSON.stringify(value));

export const memberKey = (name: string, required: boolean) => (required ? name : `${name}?`);

export const mapValues = <Value, Result>(map: Record<string, Value>, convert: (value: Value, key: string) => Result) =>
  Object.fromEntries(Object.entries(map).map(([key, value]) => [key, convert(value, key)]));

/** Joins shapes, without repeats and in a stable order. */
export function union(...shapes: Shape[]): Shape {
  const traits = [...new Set(shapes.flatMap(traitsOf))].sort().join(', ');
  const variants = [...new Set(shapes.flatMap(variantsOf).map((members) => JSON.stringify(members)))].sort();
  const parts = [...(traits ? [traits] : []), ...variants.map((text) => JSON.parse(text))];
  return parts.length === 1 ? parts[0] : parts;
}

/** The fields whose values come from a fixed list, and are therefore part of the surface. */
const ENUMERATED = new Set(['alarm', 'direction', 'level', 'outcome', 'reason', 'side', 'source', 'state', 'status']);

/** The shape of a JSON value that a running relay gave. */
export function shapeOfValue(value: unknown, field = ''): Shape {
  if (Array.isArray(value)) return { '(Array)': union(...value.map((item) => shapeOfValue(item))) };
  if (value === null) return 'null';
  if (typeof value === 'object') return mapValues(value, shapeOfValue);
  return ENUMERATED.has(field) ? literal(value) : typeof value;
}
