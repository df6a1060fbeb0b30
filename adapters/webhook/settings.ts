import { oneOrMore, webhookSecret, z, type Channel } from '../kit/index.js';

export const settings = z.object({
  secret: oneOrMore(webhookSecret, 'whsec_ and then at least 24 bytes in base64').describe(
    'The Standard Webhooks secret for both directions. With a list, any one verifies and all of them sign.',
  ),
  url: z
    .url({
      protocol: /^https?$/,
      error: ({ input }) => (input === undefined ? undefined : 'must be an http or https URL'),
    })
    .describe('Where replies are posted.'),
});

export type WebhookChannel = Channel<z.infer<typeof settings>>;
