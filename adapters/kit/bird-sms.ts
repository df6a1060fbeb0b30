import type { ErrorTable } from './outcomes.js';

/** The delivery codes of the SMS platform behind both MessageBird and Bird. Those from 104 up are unverified. */
export const birdSmsErrors: ErrorTable = [
  ['recipient', 'the number is unknown, unreachable or barred', [1, 2, 5, 6, 9, 10, 11, 12, 13, 27]],
  ['opted_out', 'the customer has opted out', [103]],
  [
    'account',
    'a carrier requires the sender to be registered',
    [104],
    { scope: 'carrier', advice: 'Register the sender for that country in Bird.' },
  ],
  [
    'account',
    "a carrier's daily cap was reached",
    [106],
    { scope: 'carrier', advice: 'Wait for the next day. To raise the cap, have the 10DLC brand vetted.' },
  ],
  ['retry', "a carrier's rate limit was reached", [107]],
];
