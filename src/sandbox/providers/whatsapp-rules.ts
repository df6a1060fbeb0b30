// WhatsApp's limits, which apply with every provider. One field over its limit fails the whole message.
import { z } from 'zod';
import type { Draft } from './types.js';

export type Content = Pick<Draft, 'text' | 'choices' | 'opener' | 'file' | 'template'>;

export const textUpTo = (limit: number) =>
  z
    .string()
    .min(1)
    .refine((text) => text.length <= limit);

export const link = z.url({ protocol: /^https?$/ });

export const isUserId = (address: string) => /^[A-Z]{2}\./.test(address);

export const META_CODES = {
  window_closed: 131047,
  recipient: 131026,
  media: 131053,
  content: 131009,
  template: 132001,
  account: 131031,
  other: 135000,
};

const distinct = (values: string[]) => new Set(values).size === values.length;

export const replyButton = z.object({ id: textUpTo(256), title: textUpTo(20) });

export const buttonMessage = (button: z.ZodType<z.infer<typeof replyButton>>) =>
  z
    .object({
      type: z.literal('button'),
      body: z.object({ text: textUpTo(1024) }),
      action: z.object({ buttons: z.array(button).min(1).max(3) }),
    })
    .refine(({ action }) => distinct(action.buttons.map(({ id }) => id)))
    .refine(({ action }) => distinct(action.buttons.map(({ title }) => title)))
    .transform(({ body, action }): Content => ({
      text: body.text,
      choices: action.buttons.map(({ id, title }) => ({ id, label: title })),
    }));

const row = z.object({ id: textUpTo(200), title: textUpTo(24), description: textUpTo(72).optional() });

export const listMessage = z
  .object({
    type: z.literal('list'),
    body: z.object({ text: textUpTo(1024) }),
    action: z.object({ button: textUpTo(20), sections: z.array(z.object({ rows: z.array(row).min(1) })).min(1) }),
  })
  .transform(({ body, action }) => ({
    text: body.text,
    opener: action.button,
    choices: action.sections.flatMap(({ rows }) => rows.map(({ title, ...rest }) => ({ ...rest, label: title }))),
  }))
  .refine(({ choices }) => choices.length <= 10 && distinct(choices.map(({ id }) => id)));

export const metaInteractive = z.union([
  buttonMessage(z.object({ type: z.literal('reply'), reply: replyButton }).transform(({ reply }) => reply)),
  listMessage,
]);

export const caption = textUpTo(1024).optional();

/** Reads `holder[kind]` by the rule for that kind. Throws for a kind that has none. */
export function readKind(rules: Record<string, z.ZodType<Content>>, kind: string, holder: Record<string, unknown>) {
  return (rules[kind] ?? z.never()).parse(holder[kind]);
}
