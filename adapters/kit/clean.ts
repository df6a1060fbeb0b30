/** Deep enough for any real card, and far from where `JSON.stringify` runs out of stack. */
const MAX_DEPTH = 200;

/** Removes NUL and replaces lone surrogates: real messages hold both, and databases and APIs refuse them. */
export function cleanText(text: string): string {
  return text.replaceAll('\0', '').toWellFormed();
}

/**
 * Applies `cleanText` to every string of freshly parsed JSON, in place. An object deeper than `MAX_DEPTH` becomes null.
 */
export function clean<Value>(value: Value, depth = 0): Value {
  if (typeof value === 'string') return cleanText(value) as Value;
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH) return null as Value;
  const fields = value as Record<string, unknown>;
  for (const key of Object.keys(fields)) {
    const cleaned = clean(fields[key], depth + 1);
    if (cleaned !== fields[key]) fields[key] = cleaned;
  }
  return value;
}
