import { describe, expect, it } from 'vitest';
import { promptIdOf } from '../../../src/content/dialog/prompt.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { attached, card, phone, PROMPT_ID, submit, suggesting, text, wordsOf } from '../support.js';

const many = (count, name = 'Town') => Array.from({ length: count }, (_, at) => `${name} ${at + 1}x`);
const picked = (labels, typed) => phone(suggesting('Pick', labels)).type(typed).toBot[0]?.text;

describe('choices', () => {
  it.each([
    ['whatsapp', 3, 'buttons'],
    ['whatsapp', 4, 'list'],
    ['whatsapp', 11, 'text'],
    ['line', 13, 'buttons'],
    ['line', 14, 'text'],
    ['sms', 2, 'text'],
  ])('on %s, %i of them go as %s and none is dropped', (channel, count, type) => {
    const { messages, shown } = phone(suggesting('Pick', many(count)), channel);
    expect(messages.map((message) => message.type)).toEqual([type]);
    expect(many(count).filter((label) => !shown.includes(label))).toEqual([]);
  });

  it('are never cut into ambiguity', () => {
    const labels = ['Deliver to my address on Monday', 'Deliver to my address on Tuesday'];
    expect(phone(suggesting('When?', labels), 'whatsapp').messages[0].choices).toMatchObject([
      { label: '1. Deliver to my...', description: labels[0] },
      { label: '2. Deliver to my...', description: labels[1] },
    ]);
    expect(phone(suggesting('When?', labels), 'line').shown).toContain(`1. ${labels[0]}\n2. ${labels[1]}`);
  });

  it('keep only the last paragraph of a long text beside them', () => {
    const { messages } = phone(suggesting(`${'word '.repeat(400)}\n\nKeep it?`, ['Yes']), 'whatsapp');
    expect(messages).toMatchObject([{ type: 'text' }, { type: 'buttons', text: 'Keep it?' }]);
  });

  it.each([
    ['gate 1', 'value 2'],
    ['2.', 'value 2'],
    [' #2 ', 'value 2'],
    ['2) Gate 1', 'value 2'],
    ['２', 'value 2'],
    ['٢', 'value 2'],
    ['2️⃣', 'value 2'],
    ['GATE 7!', 'value 3'],
    ['I have 3 bags', undefined],
    ['3 bags', undefined],
    ['2.5', undefined],
    ['-2', undefined],
    ['7', undefined],
    ['gate', undefined],
  ])('take %j as %s', (typed, value) => expect(picked(['Gate 3', 'Gate 1', 'Gate 7'], typed)).toBe(value));

  it('match without accents and emoji, unless that would be a guess', () => {
    expect(picked(['☕ Café', 'Tea'], 'cafe')).toBe('value 1');
    expect(['c#', 'c'].map((typed) => picked(['C++', 'C#'], typed))).toEqual(['value 2', undefined]);
  });

  it('are lettered where their labels are other numbers than their places', () => {
    expect(phone(suggesting('Guests?', ['2', '4'])).shown).toBe('Guests?\n\nA. 2\nB. 4\nReply with a letter.');
    expect(['2', 'b', '1'].map((typed) => picked(['2', '4'], typed))).toEqual(['value 1', 'value 2', undefined]);
  });

  it('close once answered or passed over', () => {
    expect(phone(suggesting('Pick', ['A one'])).type('1').last).toMatchObject({ taken: true, open: false });
    expect(phone(suggesting('Pick', ['A one'])).type('hello').last).toMatchObject({
      taken: false,
      open: false,
      toBot: [],
    });
  });

  it('are paged and searched when there are hundreds, under numbers that stay', () => {
    const chat = phone(suggesting('Where?', [...many(300), 'Zürich']));
    expect(chat.shown).toContain('Showing 1-20 of 301');
    expect(chat.type('More').shown).toContain('21. Town 21x');
    expect(chat.type('zur').shown).toContain('Matches for "zur":\n301. Zürich\n');
    expect(chat.type('301').toBot).toMatchObject([{ text: 'value 301' }]);
  });

  it('answer by the same numbers when a provider refuses the buttons', () => {
    const chat = phone(suggesting('When?', ['Now', 'At some time later this week']), 'whatsapp');
    expect(wordsOf(asPlainText(chat.messages[0], chat.audience))).toBe(
      'When?\n\n1. Now\n2. At some time later this week\nReply with a number.',
    );
    expect(chat.type('2').toBot).toMatchObject([{ text: 'value 2' }]);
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

  it.each(['yes', `${PROMPT_ID}:o9`, `${PROMPT_ID}:o0.f0.c0`, 'another:o0'])('do not take the foreign tap %s', (id) => {
    expect(phone(suggesting('Pick', ['One'])).tap({ id }).last.taken).toBe(false);
  });

  it("are told apart by their card's title in a carousel", () => {
    const hero = (title) => attached('hero', { title, buttons: [{ type: 'postBack', title: 'Buy', value: title }] });
    const chat = phone({ attachmentLayout: 'carousel', attachments: [hero('Boots'), hero('Hat')] });
    expect(chat.shown).toBe('Boots\n\nHat\n\n1. Buy (Boots)\n2. Buy (Hat)\nReply with a number.');
    expect(chat.type('2').toBot).toMatchObject([{ text: 'Hat' }]);
  });

  it.each([
    [
      { type: 'imBack', value: 'v' },
      { text: 'v', textFormat: 'plain' },
    ],
    [{ type: 'imBack' }, { text: 'Go', textFormat: 'plain' }],
    [
      { type: 'postBack', value: 'v' },
      { text: 'v', channelData: { postBack: true } },
    ],
    [
      { type: 'postBack', value: { a: 1 } },
      { value: { a: 1 }, channelData: { postBack: true } },
    ],
    [
      { type: 'messageBack', text: 't', value: { a: 1 }, displayText: 'd' },
      { text: 't', value: { a: 1 }, channelData: { messageBack: { displayText: 'd' } } },
    ],
  ])('send for %j what Web Chat sends', (action, activity) => {
    const chat = phone({ suggestedActions: { actions: [{ title: 'Go', ...action }] } });
    expect(chat.type('go').toBot).toEqual([{ type: 'message', replyToId: 'a1', ...activity }]);
  });
});
