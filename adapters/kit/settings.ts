import { z } from 'zod';

/** A key, token or id. */
export const credential = z.string().regex(/^[^\r\n]+$/, 'must be one line of text, and not empty');

/** One value or a list of them, such as the old and the new key during a rotation. */
export function oneOrMore(item: z.ZodType<string>, what: string) {
  return z.union([item, z.tuple([item], item)], {
    // A missing value keeps the usual message for a required setting.
    error: ({ input }) => (input === undefined ? undefined : `must be ${what}, or a list of them`),
  });
}

export type OneOrMore = string | [string, ...string[]];

export function listOf(values: OneOrMore): [string, ...string[]] {
  return typeof values === 'string' ? [values] : values;
}

/** The keys that verify a channel's webhooks. */
export const signingKeys = oneOrMore(credential, 'a key');

export function signatureAge(defaultSeconds: number) {
  return z.coerce
    .number('must be a number of seconds')
    .positive()
    .default(defaultSeconds)
    .describe('Seconds for which a signed webhook is accepted. It has to outlast the retries of the provider.');
}
