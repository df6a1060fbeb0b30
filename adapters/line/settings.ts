import { credential, signingKeys, z, type Channel } from '../kit/index.js';

export const settings = z.object({
  accessToken: credential.describe('A channel access token of the Messaging API.'),
  channelSecret: signingKeys.describe('The channel secret, which signs webhooks. A list allows rotation.'),
});

export type LineChannel = Channel<z.infer<typeof settings>>;
