import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { presets } from '../../../src/content/index.js';
import { foldToGsm } from '../../../src/content/text/fold.js';
import { countSegments } from '../../../src/content/text/sms-segments.js';
import { phone, pickedText, withSuggestedActions } from '../support.js';

describe('SMS punctuation', () => {
  it.each([
    ['It’s “open” 9–5…\u200b', 'It\'s "open" 9-5...'],
    ['«\u202fDéjà\u00a0!\u202f» −5 co\u00adop', '" Déjà ! " -5 coop'],
    ['• card ••42', '- card **42'],
    ['“https://x.example/a” https://x.example/b\u200bnext', '"https://x.example/a" https://x.example/b next'],
    ['us—ada@x.example', 'us- ada@x.example'],
  ])('is folded in %j, on SMS only', (text, folded) => {
    expect([phone({ text }).shown, phone({ text }, 'line').shown]).toEqual([folded, text]);
  });

  it.each(['It’s Győr', 'It’s 👍', 'It’s 5 °C', 'It’s https://x.example/a–b', 'o’brien@x.example', 'мʼята'])(
    'stays in %j, which folding would not make GSM-7',
    (text) => expect(phone({ text }).shown).toBe(text),
  );

  it("changes a text only to one that Twilio's calculator counts as GSM-7, and keeps its letters", () => {
    const texts = fc.string({ unit: fc.constantFrom(...'aé ñçőΩ€[`’“–…\u200b\u00a0\t™²') });
    const letters = (text) => text.replace(/[^\p{L}\p{N}\p{S}]/gu, '');
    fc.assert(
      fc.property(texts, (text) => {
        const folded = foldToGsm(text);
        expect(folded === text || countSegments(folded).encoding === 'GSM-7').toBe(true);
        expect(letters(folded)).toBe(letters(text));
      }),
      { seed: 20_270_115, numRuns: 300 },
    );
  });

  it('is decided for each part, and within the limit', () => {
    const { messages } = phone({ text: 'So… it’s ok\n\nGyőr’s' }, 'sms', {
      capabilities: { ...presets.sms, textLimit: 12 },
    });
    expect(messages.map(({ text }) => text.trim())).toEqual(["So... it's", 'ok', 'Győr’s']);
  });

  it.each(['Mon–Fri', '−5', 'Kid’s “meal”', 'Co\u00adop', 'More…'])(
    'leaves the label %j to be typed as shown',
    (label) => {
      const labels = ['Other', label];
      const [, shown] = /^2\. (.*)$/m.exec(phone(withSuggestedActions('Pick', labels)).shown);
      expect(shown).toMatch(/^[ -~]+$/);
      expect(pickedText(labels, shown)).toBe('value 2');
    },
  );
});
