import { classifier, z } from '../kit/index.js';

const errorAnswer = z.object({ reason: z.string() });

export const errors = classifier({
  provider: 'The channel',
  codeOf: (body) => errorAnswer.safeParse(body).data?.reason,
  classOfStatus: { 410: 'account' },
  table: [
    ['opted_out', 'the customer has opted out', ['opted_out']],
    ['recipient', 'the customer cannot be reached', ['recipient']],
    ['media', 'the file could not be used', ['media']],
    ['content', 'the message could not be shown', ['content']],
    [
      'account',
      'the channel is closed to us',
      ['account'],
      { advice: "Find out why the service at the channel's url refuses replies from this sender." },
    ],
  ],
});
