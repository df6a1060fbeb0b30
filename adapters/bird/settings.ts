import { credential, signatureAge, signingKeys, z, type Channel } from '../kit/index.js';

export const settings = z.object({
  accessKey: credential.describe('An access key that may send messages and read channels and media.'),
  signingKey: signingKeys.describe('The signing key given to the webhook subscriptions. A list allows rotation.'),
  workspaceId: credential.describe('The id of the workspace that holds the channels.'),
  // Bird retries for 8 hours, and may keep the first timestamp.
  maxSignatureAgeSeconds: signatureAge(9 * 3600),
});

export type BirdChannel = Channel<z.infer<typeof settings>>;
