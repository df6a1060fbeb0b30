import { SegmentedMessage } from 'sms-segments-calculator';
import { describe, expect, it } from 'vitest';
import { defaultPhrases } from '../../../src/content/language/phrases.js';

describe("the relay's own phrases", () => {
  it('keep an SMS in GSM-7', () => {
    expect(new SegmentedMessage(Object.values(defaultPhrases).join(' ')).getNonGsmCharacters()).toEqual([]);
  });

  it('hold no opt-out word', () => {
    expect(Object.values(defaultPhrases).join(' ')).not.toMatch(
      /\b(stop|cancel|end|quit|unsubscribe|revoke|remove)\b/i,
    );
  });
});
