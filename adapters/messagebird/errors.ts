import { birdSmsErrors, classifier, identifier, metaErrors, z, type ErrorTable } from '../kit/index.js';

const errorAnswer = z.object({ errors: z.array(z.object({ code: identifier })) });

/** These can come in a response or in a status report. */
const platformErrors: ErrorTable = [
  ['opted_out', 'the customer has opted out', [103]],
  ['recipient', 'the customer is not on WhatsApp', [302]],
  ['window_closed', 'the 24-hour window is closed', [470]],
  ...metaErrors,
];

export const errors = classifier({
  provider: 'MessageBird',
  detectWrongUrl: true,
  codeOf: (body) => errorAnswer.safeParse(body).data?.errors[0]?.code,
  table: [
    ['unauthorized', 'the access key is not allowed', [2]],
    ['content', 'a parameter is missing or invalid', [9, 10]],
    [
      'account',
      'the channel was not found',
      [20],
      { advice: 'Check in MessageBird that the channel exists and is active.' },
    ],
    ['account', 'there is no credit left', [25], { scope: 'account', advice: 'Top up the MessageBird account.' }],
    ...platformErrors,
  ],
});

/** A status report's small codes are the mobile network's, and have nothing to do with the API's. */
export const deliveryErrors = classifier({ provider: 'MessageBird', table: [...birdSmsErrors, ...platformErrors] });
