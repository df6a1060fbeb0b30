import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cutPoint, splitText } from '../../../src/content/text/split.js';

const seeded = { seed: 20_270_115, numRuns: 300 };
const FAMILY = '👨‍👩‍👧‍👦';
const LINK = 'https://x.example/a-b?c=1';

describe('splitting', () => {
  it('loses and reorders nothing, whatever the text and the limit', () => {
    const texts = fc.oneof(fc.string({ unit: 'binary', size: 'medium' }), fc.lorem({ maxCount: 60 }));
    fc.assert(
      fc.property(texts, fc.integer({ min: 2, max: 60 }), (text, limit) => {
        const parts = splitText(text, limit);
        expect(parts.join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
        expect(parts.filter((part) => part.length > limit || !part.trim() || !part.isWellFormed())).toEqual([]);
      }),
      seeded,
    );
  });

  it('keeps words, links and characters whole', () => {
    const words = fc.array(fc.constantFrom('word', LINK, FAMILY, '🇳🇱🇩🇪', 'e\u0301e\u0301', '10\u00a0kg'), {
      size: 'medium',
    });
    fc.assert(
      fc.property(words, fc.constantFrom(' ', '\n'), fc.integer({ min: 26, max: 90 }), (list, space, limit) => {
        const parts = splitText(list.join(space), limit);
        expect(parts.flatMap((part) => part.split(space).filter(Boolean))).toEqual(list);
      }),
      seeded,
    );
  });

  it('keeps a link and a character whole in text without spaces', () => {
    expect(splitText(`詳しくはこちら${LINK}です`, 28)).toEqual(['詳しくはこちら', `${LINK}です`]);
    expect(splitText(FAMILY.repeat(3), 25)).toEqual([FAMILY.repeat(2), FAMILY]);
  });

  it('prefers the end of a paragraph', () => {
    expect(cutPoint('The first paragraph.\n\nAnd a second one', 26)).toBe(22);
  });
});
