import { classifier, identifier, maybe, metaErrors, z } from '../kit/index.js';

const errorAnswer = z.object({ error: z.object({ code: identifier, error_subcode: maybe(identifier) }) });

/** Code 100 is any invalid parameter. With subcode 33 it is the id in the URL, which for a send is the sender's. */
function codeOf(body: unknown): string | undefined {
  const { code, error_subcode: subcode } = errorAnswer.safeParse(body).data?.error ?? {};
  return code === '100' && subcode === '33' ? '100/33' : code;
}

const PERMISSION_CODES = Array.from({ length: 100 }, (_, offset) => 200 + offset);

/** Classified by code, since Meta reports rate limits with HTTP 400. The short codes are the Graph API's own. */
export const errors = classifier({
  provider: 'Meta',
  detectWrongUrl: true,
  codeOf,
  table: [
    ['retry', 'the Graph API has a transient error', [1, 2]],
    ['retry', "the app's call rate was reached", [4]],
    ['unauthorized', 'the access token is wrong or has expired', [0, 190]],
    ['unauthorized', 'the access token lacks a permission', [3, 10, ...PERMISSION_CODES]],
    ['content', 'a parameter or an id is invalid', [100]],
    [
      'account',
      'the account is blocked',
      [368],
      { advice: 'Look up the policy violation in WhatsApp Manager, and request a review.' },
    ],
    [
      'account',
      'the phone number id does not exist, or the access token may not use it',
      [33, '100/33'],
      { advice: "Check phoneNumberId, and that the token's system user is assigned to the number's WhatsApp account." },
    ],
    ['account', 'the Graph API has no such path', [2500], { advice: "Check the channel's apiVersion and baseUrl." }],
    ...metaErrors,
  ],
});
