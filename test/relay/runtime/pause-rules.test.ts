import fc from 'fast-check';
import { expect, test } from 'vitest';
import { afterProbe, blame, mayProbe, withProbe } from '../../../src/relay/runtime/pause-rules.js';
import { defaultTiming as timing, MINUTE, SECOND } from '../../../src/relay/runtime/timing.js';

/** Plays the rules second by second, for one message to each customer. Gives what became of each, and every send. */
function play({ customers, outage }) {
  const waiting = customers.map((customer, id) => ({ ...customer, id, earlier: undefined, triedAt: -1 }));
  const [sends, fates] = [[], []];
  let pause;
  for (let now = 0; now < outage + 30 * MINUTE; now += SECOND) {
    for (const message of waiting.toSorted((a, b) => a.triedAt - b.triedAt)) {
      const { id, earlier, at, isOdd } = message;
      const isPaused = pause && !pause.ended;
      if (fates[id] || at > now || (isPaused && !mayProbe(pause, !!earlier, now, timing))) continue;
      if (isPaused) pause = withProbe(pause, `m${id}`, !!earlier, now);
      sends.push((message.triedAt = now));
      if (now >= outage && !isOdd) {
        fates[id] = { status: 'sent', at: now };
        if (isPaused) pause = afterProbe(pause, { status: 'sent', updatedAt: now }, now, timing);
        continue;
      }
      const blamed = blame(pause, { conversationId: id, messageId: `m${id}`, sentAt: now, earlier }, now);
      if (blamed.on === 'message') fates[id] = { status: 'dead', at: now };
      if (blamed.on === 'scope') [pause, message.earlier] = [blamed.pause, { relapses: blamed.relapses }];
    }
  }
  return { sends, fates };
}

const seconds = (max) => fc.nat(max).map((count) => count * SECOND);
const history = (isOdd) =>
  fc.record({
    outage: seconds(1800),
    customers: fc.array(fc.record({ at: seconds(1800), isOdd }), { minLength: 1, maxLength: 30 }),
  });

test('an outage makes no dead letter and about one call a minute, and all is sent within a minute of its end', () => {
  const property = fc.property(history(fc.constant(false)), ({ customers, outage }) => {
    const { sends, fates } = play({ customers, outage });
    expect(sends.filter((at) => at < outage).length).toBeLessThanOrEqual(outage / MINUTE + 10);
    for (const [id, { at }] of customers.entries()) {
      expect(fates[id].status).toBe('sent');
      expect(fates[id].at).toBeLessThanOrEqual(Math.max(at, outage) + MINUTE + SECOND);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test('messages that always fail in this way cost no other message its delivery', () => {
  const property = fc.property(history(fc.nat(4).map((n) => n === 0)), ({ customers, outage }) => {
    const { fates } = play({ customers, outage });
    for (const [id, { isOdd }] of customers.entries()) if (!isOdd) expect(fates[id]?.status).toBe('sent');
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});
