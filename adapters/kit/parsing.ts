import { z } from 'zod';
import type { InboundContent, Skipped } from '../contract.js';
import { parseJson, UnreadableWebhook } from './json.js';

/**
 * Validates the required part of a webhook. On a mismatch it throws `UnreadableWebhook`, which names the field and
 * gives 400.
 */
export function readRequired<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const path = result.error.issues[0]?.path.join('.');
  throw new UnreadableWebhook(path ? `The body has no readable "${path}".` : 'The body is not of the expected shape.');
}

/** An optional field. A value that is missing, null or invalid parses as `undefined`. */
export function maybe<T>(schema: z.ZodType<T>) {
  return schema.optional().catch(undefined);
}

/** An optional array. Invalid items are left out, and a missing array parses as empty. */
export function readableItems<T>(schema: z.ZodType<T>) {
  return maybe(batchOf(schema)).transform((items = []) => items.filter((item) => item !== undefined));
}

/**
 * An array in which an invalid item parses as `undefined` and does not fail the rest. Report such items with `skipped`.
 */
export function batchOf<T>(schema: z.ZodType<T>) {
  return z.array(maybe(schema));
}

/** The event for an item of a batch that cannot be relayed. `cause` is logged. */
export const skipped = (cause: string): Skipped => ({ kind: 'skipped', cause });

/** An id or an address, as a string. It also accepts a JSON number, which some providers send. */
export const identifier = z.union([z.string().min(1), z.number().transform(String)]);

/** An optional string. An empty one parses as `undefined`. */
export const maybeText = maybe(z.string()).transform((text) => text || undefined);

/** A number, or a string that holds one. */
export const numeric = z.union([z.number(), z.string().trim().min(1).transform(Number).pipe(z.number())]);

const plausibleTime = z.int().positive().max(Date.UTC(9999, 0));

/** An optional date and time string, parsed to milliseconds since 1970. */
export const maybeTime = maybe(z.string().transform(Date.parse).pipe(plausibleTime));

/** An optional time in milliseconds since 1970. */
export const maybeMilliseconds = maybe(numeric.pipe(plausibleTime));

/** An optional time in seconds since 1970, converted to milliseconds. */
export const maybeSeconds = maybe(numeric.transform((seconds) => Math.round(seconds * 1000)).pipe(plausibleTime));

/** A string that holds JSON, parsed with the limits of `parseJson`. */
export const embeddedJson = z.string().transform((text, context) => {
  try {
    return parseJson(Buffer.from(text));
  } catch {
    context.addIssue('is not readable JSON');
    return z.NEVER;
  }
});

/** A schema for each kind of message, keyed by the provider's name for the kind. */
export type ContentReaders = Record<string, z.ZodType<InboundContent>>;

/**
 * Parses `value` with the schema for `kind`. An unknown kind or an invalid value gives `unsupported`, never an error.
 */
export function readContent(readers: ContentReaders, kind: string | undefined, value: unknown): InboundContent {
  return lookUp(readers, kind)?.safeParse(value).data ?? unsupported(kind);
}

/** Placeholder content for a kind of message that the adapter cannot parse. */
export function unsupported(kind: string | undefined): InboundContent {
  return { type: 'unsupported', what: kind && /^[\w -]{1,40}$/.test(kind) ? kind : 'unknown' };
}

/** Looks up an untrusted key. Inherited properties, such as `constructor`, are not found. */
export function lookUp<T>(table: Record<string, T>, key: string | undefined): T | undefined {
  return key !== undefined && Object.hasOwn(table, key) ? table[key] : undefined;
}

/** The address in E.164 if it is an international number; `undefined` for a short code, a name or a user id. */
export function phoneOf(address: string | undefined): string | undefined {
  const digits = /^\+?([1-9]\d{6,14})$/.exec(address ?? '')?.[1];
  return digits && `+${digits}`;
}

/** Builds `Customer.aliases`: the distinct values of `others` that differ from `address`, or `undefined` if none do. */
export function aliasesOf(address: string, ...others: (string | undefined)[]): string[] | undefined {
  const aliases = new Set(others.filter((other): other is string => !!other && other !== address));
  return aliases.size > 0 ? [...aliases] : undefined;
}
