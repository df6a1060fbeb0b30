import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseState, serializeState } from '../../src/store/conversation-state.js';

const thread = { id: 'a', bot: 'support', watermark: '4', activeAt: 1, readAt: 2 };

/** Every key that store format 1 has in the `state` column. */
const released = {
  thread,
  closing: [{ ...thread, id: 'b', lastReadAt: 3 }],
  post: { marker: 'm.1', echoed: true },
  wroteAt: 4,
  answering: 'm',
  handoff: { state: 'accepted', at: 5 },
  toldUndelivered: true,
  reported: ['A cause.'],
  windowShut: true,
  reopenSent: false,
  holding: true,
  consentSecond: 6,
  awaitedReceipt: { messageId: 'n', until: 7 },
  burst: { since: 8, count: 9 },
};

test('each released key is read into its part', () => {
  expect(parseState(JSON.stringify(released))).toEqual({
    threads: { open: thread, ended: released.closing },
    handoff: released.handoff,
    post: { latest: released.post, customerMessageId: 'm' },
    window: { openedAt: 4, closed: true, templateSent: false },
    hasHeldMessages: true,
    consent: { keywordSecond: 6 },
    failureReports: { customerTold: true, causesToldToBot: ['A cause.'] },
    awaitedReceipt: released.awaitedReceipt,
    inboundRate: released.burst,
    unknownKeys: {},
  });
});

test('any state is written back as it was stored, with the keys of a newer release', () => {
  const entries = Object.entries({ ...released, fromLaterRelease: { locale: 'es' } });
  fc.assert(
    fc.property(fc.shuffledSubarray(entries), (some) => {
      const stored = Object.fromEntries(some);
      expect(JSON.parse(serializeState(parseState(JSON.stringify(stored))))).toEqual(stored);
    }),
    { seed: 1 },
  );
});
