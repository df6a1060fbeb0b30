import { classifier, identifier, metaErrors, z } from '../kit/index.js';

const errorAnswer = z.object({ error: z.object({ code: identifier }) });

const PERMISSION_CODES = Array.from({ length: 100 }, (_, offset) => 200 + offset);

/** Classified by code, since Meta reports rate limits with HTTP 400. The short codes are the Graph API's own. */
export const errors = classifier({
  provider: 'Meta',
  codeOf: (body) => errorAnswer.safeParse(body).data?.error.code,
  table: [
    ['retry', 'the Graph API has a transient error', [1, 2]],
    ['retry', "the app's call rate was reached", [4]],
    ['unauthorized', 'the access token is wrong or has expired', [0, 190]],
    ['unauthorized', 'the access token lacks a permission', [3, 10, ...PERMISSION_CODES]],
    ['content', 'a parameter or an id is invalid', [100]],
    ['account', 'the account is blocked', [368]],
    ...metaErrors,
  ],
});
