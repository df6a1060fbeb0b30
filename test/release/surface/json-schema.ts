import { literal, memberKey, type Members, type Shape, union } from '../shape.js';

const LIMITS = /^((min|max)(imum|Length|Items|Properties)|exclusive(Min|Max)imum|format|pattern)$/;

/** The shape of a JSON Schema. `document` is where its `$ref`s point. */
export function shapeOfSchema(schema, document = schema): Shape {
  const convert = (part) => shapeOfSchema(part, document);
  if (schema.$ref) {
    const path = schema.$ref.split('/').slice(1);
    return convert(path.reduce((node, key) => node[key], document));
  }

  const branches = schema.anyOf ?? schema.oneOf;
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  const kinds = [schema.type ?? 'any'].flat().map((type) => {
    if (type === 'object') return objectShape(schema, convert);
    if (type === 'array') return { '(Array)': union(...[schema.items ?? {}].flat().map(convert)) };
    return type;
  });
  // In the settings, a branch with only a pattern admits `${VARIABLE}` in place of a listed value.
  const alternatives = branches?.filter(({ type, pattern }) => type || !pattern).map(convert);
  return union(...(alternatives ?? values?.map(literal) ?? kinds), limitsOf(schema), defaultsOf(schema.default));
}

function objectShape({ properties = {}, required = [], additionalProperties, allOf = [] }, convert): Members {
  const members = Object.entries(properties).map(([name, property]) => [
    memberKey(name, required.includes(name)),
    convert(property),
  ]);
  if (additionalProperties) members.push(['(any key)?', convert(additionalProperties)]);
  // Each provider's own keys.
  for (const { if: condition, then } of allOf)
    members.push([`(provider ${condition.properties.provider.const})?`, objectShape(then, convert)]);
  return Object.fromEntries(members);
}

function limitsOf(schema): string[] {
  return Object.entries(schema)
    .filter(([key, value]) => LIMITS.test(key) && Math.abs(Number(value)) !== Number.MAX_SAFE_INTEGER)
    .filter(([key]) => key !== 'pattern' || !schema.format)
    .map(([key, value]) => `${key}=${value}`);
}

/** A list is recorded item by item, so that a default of "all events" can grow. */
function defaultsOf(value: unknown): string[] {
  if (Array.isArray(value)) return value.map((item) => `default[]=${literal(item)}`);
  return value === undefined || typeof value === 'object' ? [] : [`default=${literal(value)}`];
}
