import { credential, signingKeys, z, type Channel } from '../kit/index.js';

export const settings = z.object({
  accessKey: credential.describe('A live API access key.'),
  signingKey: signingKeys.describe("The account's signing key, which is not the access key. A list allows rotation."),
});

export type MessageBirdChannel = Channel<z.infer<typeof settings>>;
