import { credential, oneOrMore, signingKeys, z, type Channel } from '../kit/index.js';

export const settings = z.object({
  accessToken: credential.describe("A system user's token with the whatsapp_business_messaging permission."),
  appSecret: signingKeys.describe('The secret of the Meta app, which signs its webhooks. A list allows rotation.'),
  verifyToken: signingKeys.describe('A text of your choice, which you also enter when registering the webhook.'),
  phoneNumberId: oneOrMore(credential, 'a phone number id').describe(
    "Meta's id for the number, or a list of ids. Messages to the app's other numbers are ignored.",
  ),
  apiVersion: z
    .string()
    .regex(/^v\d+\.\d+$/, 'must be a Graph API version, such as v24.0')
    .default('v24.0')
    .describe('The version of the Graph API. Meta retires old ones.'),
});

export type WhatsAppChannel = Channel<z.infer<typeof settings>>;
