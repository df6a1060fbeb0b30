import { describe, expect, it } from 'vitest';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { phone, visibleText, withSuggestedActions } from '../support.js';

describe('choices', () => {
  it('answer by the same numbers when a provider refuses the buttons', () => {
    const chat = phone(withSuggestedActions('When?', ['Now', 'At some time later this week']), 'whatsapp');
    expect(visibleText(asPlainText(chat.messages[0], chat.audience))).toBe(
      'When?\n\n1. Now\n2. At some time later this week\nReply with a number.',
    );
    expect(chat.type('2').toBot).toMatchObject([{ text: 'value 2' }]);
  });
});
