import { z } from 'zod';
import type { InboundContent, Skipped } from '../contract.js';
import { parseJson, UnreadableWebhook } from './json.js';

/** Reads what a webhook cannot do without. A misfit is answered 400, naming the field. */
export function readRequired<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const path = result.error.issues[0]?.path.join('.');
  throw new UnreadableWebhook(path ? `The body has no readable "${path}".` : 'The body is not of the expected shape.');
}

/** A field that may be missing, null or of another type: all of those read as `undefined`. */
export function maybe<T>(schema: z.ZodType<T>) {
  return schema.optional().catch(undefined);
}

/** A list of details, whose unreadable items are left out. */
export function readableItems<T>(schema: z.ZodType<T>) {
  return maybe(batchOf(schema)).transform((items = []) => items.filter((item) => item !== undefined));
}

/** A list that one unreadable item never fails. Such an item reads as `undefined`, to be reported as `skipped`. */
export function batchOf<T>(schema: z.ZodType<T>) {
  return z.array(maybe(schema));
}

export const skipped = (cause: string): Skipped => ({ kind: 'skipped', cause });

/** An id or an address. Some providers write these as JSON numbers. */
export const identifier = z.union([z.string().min(1), z.number().transform(String)]);

/** Text that counts as missing when it is empty. */
export const maybeText = maybe(z.string()).transform((text) => text || undefined);

/** A number, or its digits in a string. */
export const numeric = z.union([z.number(), z.string().trim().min(1).transform(Number).pipe(z.number())]);

const plausibleTime = z.int().positive().max(Date.UTC(9999, 0));

/** A written date and time, as milliseconds since 1970. */
export const maybeTime = maybe(z.string().transform(Date.parse).pipe(plausibleTime));

/** Milliseconds since 1970. */
export const maybeMilliseconds = maybe(numeric.pipe(plausibleTime));

/** Seconds since 1970, as milliseconds. */
export const maybeSeconds = maybe(numeric.transform((seconds) => Math.round(seconds * 1000)).pipe(plausibleTime));

/** JSON inside a string, under the same limits as a body. */
export const embeddedJson = z.string().transform((text, context) => {
  try {
    return parseJson(Buffer.from(text));
  } catch {
    context.addIssue('is not readable JSON');
    return z.NEVER;
  }
});

/** One reader per kind of message, under the provider's name for the kind. */
export type ContentReaders = Record<string, z.ZodType<InboundContent>>;

/** A kind that is unknown or does not fit its reader becomes a placeholder, never an error. */
export function readContent(readers: ContentReaders, kind: string | undefined, value: unknown): InboundContent {
  return lookUp(readers, kind)?.safeParse(value).data ?? unsupported(kind);
}

export function unsupported(kind: string | undefined): InboundContent {
  return { type: 'unsupported', what: kind && /^[\w -]{1,40}$/.test(kind) ? kind : 'unknown' };
}

/** Looks up a word from outside, which could be `constructor`. */
export function lookUp<T>(table: Record<string, T>, key: string | undefined): T | undefined {
  return key !== undefined && Object.hasOwn(table, key) ? table[key] : undefined;
}

/** The address in E.164 if it is an international number; nothing for a short code, a name or a user id. */
export function phoneOf(address: string | undefined): string | undefined {
  const digits = /^\+?([1-9]\d{6,14})$/.exec(address ?? '')?.[1];
  return digits && `+${digits}`;
}

/** The other addresses that are known, each once. */
export function aliasesOf(address: string, ...others: (string | undefined)[]): string[] | undefined {
  const aliases = new Set(others.filter((other): other is string => !!other && other !== address));
  return aliases.size > 0 ? [...aliases] : undefined;
}
