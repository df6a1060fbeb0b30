import { isSupportedCountry } from 'libphonenumber-js/max';
import { z } from 'zod';
import { unknownKey } from './suggest.js';
import { isBlank, isMap, withoutBlanks } from './tree.js';

// Files and variables deliver every value as text, so each schema here also accepts a string.

/** A map with known keys, in which a blank value counts as not set. */
export function section<Shape extends z.ZodRawShape>(shape: Shape) {
  const known = Object.keys(shape);
  const object = z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys' ? issue.keys.map((key) => unknownKey(key, known)).join('\n') : undefined,
  });
  return z.preprocess((value) => (isMap(value) ? withoutBlanks(value, known) : value), object);
}

/** A list. A single item counts as a list of one. */
export function list<Item extends z.ZodType>(item: Item) {
  return z.preprocess((value) => [value].flat().filter((each) => !isBlank(each)), z.array(item));
}

export function choice<const Options extends readonly [string, ...string[]]>(options: Options) {
  return z.preprocess((value) => (typeof value === 'string' ? value.trim().toLowerCase() : value), z.enum(options));
}

export function toNumber(value: unknown): unknown {
  return typeof value === 'string' && /^[+-]?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value.trim()) ? Number(value) : value;
}

export function toBoolean(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  if (/^(true|yes|on|1)$/i.test(value.trim())) return true;
  return /^(false|no|off|0)$/i.test(value.trim()) ? false : value;
}

export const numeric = (schema: z.ZodNumber) => z.preprocess(toNumber, schema);
export const count = numeric(z.number().int().min(1));
export const flag = z.preprocess(toBoolean, z.boolean());

/** A key or a name. It is trimmed, since space around it can only be a typo. */
export const singleLine = z.string().trim().regex(/^.+$/, 'must be one line of text.');

/** A string that `parse` turns into a value. If it returns undefined, the error is `message`. */
function parsedString<T>(message: string, parse: (text: string) => T | undefined) {
  return z.string({ error: message }).transform((text, context) => {
    const value = parse(text.trim());
    if (value !== undefined) return value;
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  });
}

function parseQuantity(text: string, units: Record<string, number>): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text) ?? [];
  const total = Math.round(Number(amount) * Number(units[unit]));
  return Number.isSafeInteger(total) && total > 0 ? total : undefined;
}

const timeUnits = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const sizeUnits = { '': 1, b: 1, kb: 2 ** 10, kib: 2 ** 10, mb: 2 ** 20, mib: 2 ** 20, gb: 2 ** 30, gib: 2 ** 30 };

export const duration = parsedString(
  'must be a duration above zero with its unit, such as 300ms, 2s, 15m, 12h or 7d.',
  (text) => parseQuantity(text, timeUnits),
);

export const durationOrOff = z.preprocess(
  (value) => (toBoolean(value) === false ? undefined : value),
  parsedString('must be off, or a duration with its unit, such as 10s.', (text) =>
    parseQuantity(text, timeUnits),
  ).optional(),
);

export const textOrOff = z.preprocess(
  (value) => (typeof toBoolean(value) === 'boolean' ? toBoolean(value) : value),
  z.union([z.string().trim(), z.literal(false)], { error: 'must be a text, or off.' }),
);

export const size = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  parsedString('must be a size, such as 500KB or 25MB.', (text) => parseQuantity(text.toLowerCase(), sizeUnits)),
);

function parseHttpUrl(text: string): URL | undefined {
  return /^https?:\/\/[^\s/]\S*$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
}

// URLs stay as written, since providers sign the characters that were registered with them.
export const url = parsedString(
  'must be a URL that starts with https:// or http://.',
  (text) => parseHttpUrl(text) && text,
);

export const baseUrl = parsedString(
  'must be a URL that starts with https:// or http://, with no user name, query or fragment.',
  (text) => {
    const parsed = parseHttpUrl(text);
    return parsed && !parsed.username && !parsed.password && !/[?#]/.test(text) ? text.replace(/\/+$/, '') : undefined;
  },
);

export const host = parsedString('must be a host name, such as files.example.com.', (text) => {
  const parsed = parseHttpUrl(text.includes('://') ? text : `https://${text}`);
  return parsed?.pathname === '/' ? text.toLowerCase().replace(/\/$/, '') : undefined;
});

export const locale = parsedString('must be a language tag, such as en-GB or nl-NL.', (text) =>
  catchRangeError(() => Intl.DateTimeFormat.supportedLocalesOf(text.replaceAll('_', '-'))[0]),
);

export const region = parsedString('must be a two-letter country code, such as GB or US.', (text) => {
  const code = text.toUpperCase();
  return isSupportedCountry(code) ? code : undefined;
});

export const timeZone = parsedString('must be an IANA time zone, such as Europe/Amsterdam.', (text) =>
  catchRangeError(() => {
    // Intl corrects the letter case, but also swaps some current names for older ones.
    const resolved = new Intl.DateTimeFormat('en', { timeZone: text }).resolvedOptions().timeZone;
    return resolved.toLowerCase() === text.toLowerCase() ? resolved : text;
  }),
);

function catchRangeError<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
