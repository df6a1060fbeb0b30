import { describe, expect, it } from 'vitest';
import { numberedLabels, phone, pickedText, withSuggestedActions } from '../support.js';

describe('choices', () => {
  it.each([
    ['whatsapp', 3, 'buttons'],
    ['whatsapp', 4, 'list'],
    ['whatsapp', 11, 'text'],
    ['line', 13, 'buttons'],
    ['line', 14, 'text'],
    ['sms', 2, 'text'],
  ])('on %s, %i of them go as %s and none is dropped', (channel, count, type) => {
    const { messages, shown } = phone(withSuggestedActions('Pick', numberedLabels(count)), channel);
    expect(messages.map((message) => message.type)).toEqual([type]);
    expect(numberedLabels(count).filter((label) => !shown.includes(label))).toEqual([]);
  });

  it('stay distinct when their labels are truncated', () => {
    const labels = ['Deliver to my address on Monday', 'Deliver to my address on Tuesday'];
    expect(phone(withSuggestedActions('When?', labels), 'whatsapp').messages[0].choices).toMatchObject([
      { label: '1. Deliver to my...', description: labels[0] },
      { label: '2. Deliver to my...', description: labels[1] },
    ]);
    expect(phone(withSuggestedActions('When?', labels), 'line').shown).toContain(`1. ${labels[0]}\n2. ${labels[1]}`);
  });

  it('keep only the last paragraph of a long text beside them', () => {
    const { messages } = phone(withSuggestedActions(`${'word '.repeat(400)}\n\nKeep it?`, ['Yes']), 'whatsapp');
    expect(messages).toMatchObject([{ type: 'text' }, { type: 'buttons', text: 'Keep it?' }]);
  });

  it('are lettered where their labels are numbers other than their positions', () => {
    expect(phone(withSuggestedActions('Guests?', ['2', '4'])).shown).toBe(
      'Guests?\n\nA. 2\nB. 4\nReply with a letter.',
    );
    expect(['2', 'b', '1'].map((typed) => pickedText(['2', '4'], typed))).toEqual(['value 1', 'value 2', undefined]);
  });
});
