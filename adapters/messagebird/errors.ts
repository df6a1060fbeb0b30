import { classifier, identifier, metaErrors, z } from '../kit/index.js';

const errorAnswer = z.object({ errors: z.array(z.object({ code: identifier })) });

export const errors = classifier({
  provider: 'MessageBird',
  codeOf: (body) => errorAnswer.safeParse(body).data?.errors[0]?.code,
  table: [
    ['unauthorized', 'the access key is not allowed', [2]],
    ['content', 'a parameter is missing or invalid', [9, 10]],
    ['account', 'the channel was not found', [20]],
    ['account', 'there is no credit left', [25]],
    ['opted_out', 'the customer has opted out', [103]],
    ['recipient', 'the customer is not on WhatsApp', [302]],
    ['window_closed', 'the 24-hour window is closed', [470]],
    ...metaErrors,
  ],
});
