// Cards break their schema often, Microsoft's own samples included, so a value of the wrong type counts as absent.

export type Json = Record<string, unknown>;

export const isObject = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const objectOf = (value: unknown): Json => (isObject(value) ? value : {});

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export const objectsOf = (value: unknown): Json[] => listOf(value).filter(isObject);

/** Templates turn `"${count}"` into a number, so numbers and booleans pass as text. Blank text is absent. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return typeof value === 'string' && value.trim() ? value : undefined;
}

/** The values of a card's enumerations match in any letter case. */
export const keywordOf = (value: unknown): string => (typeof value === 'string' ? value.toLowerCase() : '');

/** Some senders give a card as a string of JSON. */
export function parseIfJson(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  try {
    return JSON.parse(value);
  } catch {
    return value;
  }
}
