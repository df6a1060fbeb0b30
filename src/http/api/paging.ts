import { z } from 'zod';
import { fieldProblem } from './input.js';
import type { Page } from './schemas-responses.js';

// A cursor is the key of the last item, so a page costs the same however far into a list it is.

const position = z.int().min(0);
/** PostgreSQL refuses a NUL, which would pass for a failure of the store. */
const storable = z.string().refine((text) => !text.includes('\0'));
export const oneNumber = z.tuple([position]);
export const twoNumbers = z.tuple([position, position]);
export const twoStrings = z.tuple([storable, storable]);

export function toCursor(key: readonly (string | number)[] | undefined): string | null {
  return key ? Buffer.from(JSON.stringify(key)).toString('base64url') : null;
}

export function fromCursor<Key>(cursor: string | undefined, key: z.ZodType<Key>): Key | undefined {
  try {
    return cursor === undefined ? undefined : key.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw fieldProblem(400, {
      field: 'cursor',
      detail: 'Give the "next" of an earlier answer of this call, unchanged.',
    });
  }
}

/** `rows` were asked for with one more than `limit`, which shows whether another page follows. */
export function toPage<Row>(rows: Row[], limit: number, keyOf: (row: Row) => (string | number)[]): Page<Row> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), next: toCursor(last ? keyOf(last) : undefined) };
}
