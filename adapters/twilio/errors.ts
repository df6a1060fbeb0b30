import { classifier, identifier, metaErrors, z } from '../kit/index.js';

const errorAnswer = z.object({ code: identifier });

export const errors = classifier({
  provider: 'Twilio',
  codeOf: (body) => errorAnswer.safeParse(body).data?.code,
  table: [
    ['retry', 'a queue is full or a rate limit was reached', [20429, 21611, 30001, 30022, 63017, 63018]],
    ['retry', 'Twilio or the channel has a transient error', [20500, 20503, 63009, 63010, 63012]],
    ['unauthorized', 'the account SID, auth token or API key is wrong', [20003]],
    ['window_closed', 'the 24-hour window is closed', [63016]],
    ['opted_out', 'the customer has opted out', [21610]],
    ['recipient', 'the number is invalid, unknown or a landline', [21211, 21614, 30005, 30006, 63003, 63024]],
    ['recipient', 'the handset is unreachable or blocks the message', [30003, 30004]],
    ['recipient', 'the number is not verified for the trial or the sandbox', [21608, 63015]],
    ['media', 'Twilio could not fetch or use the file', [11200, 12300, 21620, 21623, 63019, 63034]],
    ['content', 'the message is empty or too long', [21602, 21617, 30019]],
    ['template', 'the content SID or its variables are wrong', [21655, 21656, 63027, 63028]],
    ['account', 'the account is suspended or at its daily cap', [30002, 63038]],
    ['account', 'this sender may not send to that region or channel', [21408, 21606, 21910, 63007]],
    ['other', 'the carrier filtered the message', [30007]],
    ...metaErrors,
  ],
});
