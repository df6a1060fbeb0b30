import { z } from 'zod';

/** A setting that holds a key, token or id: one line of text, not empty. */
export const credential = z.string().regex(/^[^\r\n]+$/, 'must be one line of text, and not empty');

/**
 * A setting that takes one value or a list, such as the old and the new key during a rotation. `what` describes one
 * value in the error message.
 */
export function oneOrMore(item: z.ZodType<string>, what: string) {
  return z.union([item, z.tuple([item], item)], {
    // A missing value keeps the usual message for a required setting.
    error: ({ input }) => (input === undefined ? undefined : `must be ${what}, or a list of them`),
  });
}

export type OneOrMore = string | [string, ...string[]];

/** The value of a `oneOrMore` setting as an array. */
export function listOf(values: OneOrMore): [string, ...string[]] {
  return typeof values === 'string' ? [values] : values;
}

/** A setting for the key that verifies webhooks. A list allows rotation. */
export const signingKeys = oneOrMore(credential, 'a key');

/** A setting for the maximum age of a webhook's signature, in seconds. */
export function signatureAge(defaultSeconds: number) {
  return z.coerce
    .number('must be a number of seconds')
    .positive()
    .default(defaultSeconds)
    .describe('Seconds for which a signed webhook is accepted. It must cover the retries of the provider.');
}
