import { classifier, identifier, maybe, maybeText, metaErrors, z } from '../kit/index.js';

const problem = z.object({ title: maybe(identifier), type: maybeText });

/** The error code is the problem's `title` if that is numeric, and otherwise the fragment of the URL in `type`. */
export function codeOf(body: unknown): string | undefined {
  const { title = '', type = '' } = problem.safeParse(body).data ?? {};
  return /^\d+$/.test(title) ? title : /#(\d+)$/.exec(type)?.[1];
}

export const errors = classifier({
  provider: 'Vonage',
  codeOf,
  table: [
    ['retry', 'a rate limit was reached', [1000, 1241]],
    ['retry', 'Vonage or the network has a transient error', [1030, 1180, 1220, 1230]],
    ['window_closed', 'the 24-hour window is closed', [1340]],
    ['opted_out', 'the customer has opted out', [1240]],
    ['recipient', 'a number is invalid or barred', [1050, 1120, 1170]],
    ['content', 'a parameter is missing or invalid', [1010, 1020, 1022]],
    ['account', 'there is no credit left', [1070]],
    ...metaErrors,
  ],
});
