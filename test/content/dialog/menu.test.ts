import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { promptIdOf } from '../../../src/content/dialog/prompt.js';
import { card, numberedLabels, phone, PROMPT_ID, submit, text, withSuggestedActions } from '../support.js';

describe('menus', () => {
  it('close once answered or ignored', () => {
    expect(phone(withSuggestedActions('Pick', ['A one'])).type('1').last).toMatchObject({ taken: true, open: false });
    expect(phone(withSuggestedActions('Pick', ['A one'])).type('hello').last).toMatchObject({
      taken: false,
      open: false,
      toBot: [],
    });
  });

  it('are paged and searched when they have hundreds of choices, which keep their numbers', () => {
    const chat = phone(withSuggestedActions('Where?', [...numberedLabels(300), 'Zürich']));
    expect(chat.shown).toContain('Showing 1-20 of 301');
    expect(chat.type('More').shown).toContain('21. Town 21x');
    expect(chat.type('zur').shown).toContain('Matches for "zur":\n301. Zürich\n');
    expect(chat.type('301').toBot).toMatchObject([{ text: 'value 301' }]);
  });

  it("give a tap the action's full value, also after the menu has closed", () => {
    const data = { note: 'x'.repeat(2000) };
    const chat = phone(card([text('Pick')], [submit('One', data), submit('Two', { n: 2 })]), 'whatsapp');
    const one = chat.button('One');
    expect(promptIdOf(one.id)).toBe(PROMPT_ID);
    expect(
      chat
        .tap('Two')
        .tap(one)
        .toBot.map(({ value }) => value),
    ).toEqual([{ n: 2 }, data]);
  });

  it.each(['yes', `${PROMPT_ID}:o9`, `${PROMPT_ID}:o0.f0.c0`, 'another:o0'])(
    'do not accept the unknown choice id %s',
    (id) => {
      expect(phone(withSuggestedActions('Pick', ['One'])).tap({ id }).last.taken).toBe(false);
    },
  );
});

it('every choice of any menu can be picked by the number or letter that it is shown with', () => {
  const labels = fc.array(
    fc.oneof(fc.nat(9).map(String), fc.lorem({ maxCount: 3 }), fc.constantFrom('A', 'b', '2.', '1. x')),
    { minLength: 1, maxLength: 12 },
  );
  fc.assert(
    fc.property(labels, (list) => {
      const lines = phone(withSuggestedActions('Pick', list)).shown.split('\n').slice(2, -1);
      const values = lines.map(
        (line) => phone(withSuggestedActions('Pick', list)).type(line.split('.')[0]).toBot[0]?.text,
      );
      expect(values).toEqual(list.map((_, at) => `value ${at + 1}`));
    }),
    { seed: 20_270_115, numRuns: 200 },
  );
});
