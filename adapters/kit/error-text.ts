const TEXT_KEYS = ['message', 'description', 'detail', 'details', 'reason', 'title'];
const NESTING_KEYS = ['error', 'errors', 'error_data', 'details', 'invalid_parameters'];
const MAX_DEPTH = 3;
const MAX_ITEMS = 3;

/** The provider's own words in a JSON error, for a failure's `explanation`. They can quote the customer. */
export function errorTextOf(error: unknown): string | undefined {
  return [...new Set(textsIn(error, MAX_DEPTH))].join(' - ') || undefined;
}

function textsIn(value: unknown, depth: number): string[] {
  if (typeof value === 'string') return value.trim() ? [value.trim()] : [];
  if (typeof value !== 'object' || value === null || depth === 0) return [];
  const items: unknown[] = Array.isArray(value) ? value.slice(0, MAX_ITEMS) : [value];
  return items.flatMap((item) => {
    if (typeof item !== 'object' || item === null) return textsIn(item, depth);
    const fields = item as Record<string, unknown>;
    const text = TEXT_KEYS.map((key) => fields[key]).find((field) => typeof field === 'string');
    return [text, ...NESTING_KEYS.map((key) => fields[key])].flatMap((field) => textsIn(field, depth - 1));
  });
}
