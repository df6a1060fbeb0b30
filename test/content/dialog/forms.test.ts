import { describe, expect, it } from 'vitest';
import { abandonPrompt } from '../../../src/content/dialog/prompt.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { card, choices, form, input, phone, submit, submittedValue, text, visibleText } from '../support.js';

describe('a form', () => {
  it('becomes the conversation that the README shows', () => {
    const chat = phone({
      type: 'AdaptiveCard',
      version: '1.5',
      body: [
        { type: 'TextBlock', text: '**Book a repair**' },
        {
          type: 'Input.ChoiceSet',
          id: 'device',
          label: 'Which device?',
          isRequired: true,
          choices: choices('Phone', 'Laptop'),
        },
        { type: 'Input.Date', id: 'day', label: 'Which day?', isRequired: true },
      ],
      actions: [{ type: 'Action.Submit', title: 'Book', data: { action: 'book' } }],
    });
    expect(chat.shown).toBe(
      'Book a repair\n\n(1/2) Which device?\n1. Phone\n2. Laptop\nReply with a number.\n' +
        'At any point, reply BACK to go back or EXIT to leave.',
    );
    expect(chat.type('2').shown).toBe('(2/2) Which day?\nReply with a date, like Mar 25, 2027.');
    expect(chat.type('3 Feb 2027').toBot).toEqual([
      {
        type: 'message',
        value: { action: 'book', device: 'laptop', day: '2027-02-03' },
        channelData: { postBack: true },
        replyToId: 'a1',
      },
    ]);
    expect(chat.last).toMatchObject({ open: false, messages: [] });
  });

  it('takes the text above an input as its question, and asks each under its heading', () => {
    const unlabelled = (id) => ({ type: 'Input.Text', id, isRequired: true });
    const chat = phone(
      form(text('Hello'), text('Name'), unlabelled('a'), text('Delivery'), text('Town'), unlabelled('b')),
    );
    expect(chat.shown).toMatch(/^Hello\n\n\(1\/2\) Name\n/);
    expect(chat.type('Ada').shown).toBe('Delivery\n(2/2) Town');
  });

  it('lets the customer skip, keep a default, and go back', () => {
    const chat = phone(
      form(input('Text', 'a'), input('Number', 'b', { min: 1 }), input('Text', 'c', { value: 'kept' })),
    );
    expect(chat.type('one', 'BACK', 'two', 'skip', 'Skip').value).toEqual({ a: 'two', c: 'kept' });
  });

  it('asks which action first, collects nothing for a Cancel, and leads back to the menu', () => {
    const actions = [submit('Save', { do: 'save' }), submit('Cancel', { do: 'no' }, { associatedInputs: 'none' })];
    const chat = phone(card([input('Text', 'Name', { isRequired: true })], actions));
    expect(chat.shown).toBe('This form will ask:\nName\n\n1. Save\n2. Cancel\nReply with a number.');
    expect(chat.type('1', 'back', '2').value).toEqual({ do: 'no' });
  });

  it.each([
    [input('Text', 'x', { isRequired: true }), 'skip', 'needs an answer'],
    [input('Text', 'x', { regex: '^\\d+$', errorMessage: 'Digits only' }), 'a1', 'Digits only'],
    [input('Number', 'Your age:', { errorMessage: 'Your age' }), 'old', 'not a number'],
    [input('Text', 'x', { maxLength: 3 }), 'four', 'at most 3'],
    [input('Number', 'x', { max: 5 }), '5.1', 'outside the allowed range'],
    [input('Date', 'x', { min: '2027-02-04' }), '3 Feb 2027', 'Feb 4, 2027 or later'],
    [input('Time', 'x', { max: '13:00' }), '2pm', '1:00 PM or earlier'],
    [input('Toggle', 'x', { isRequired: true }), 'no', 'needs a yes'],
    [input('ChoiceSet', 'x', { choices: choices('Red') }), '2', 'not one of the options'],
  ])('explains an invalid answer to %j and asks again', (field, typed, explanation) => {
    const chat = phone(form(field)).type(typed);
    expect(chat.shown).toContain(explanation);
    expect(chat.last).toMatchObject({ taken: true, open: true, toBot: [] });
  });

  it('offers EXIT at the second invalid answer, and passes on what was typed', () => {
    const chat = phone(form(input('ChoiceSet', 'Colour', { choices: choices('Red') }), input('Date', 'Day'))).type('1');
    expect(chat.type('what?').shown).not.toContain('EXIT');
    expect(chat.type('I am lost').shown).toContain('Reply EXIT to leave this form.');
    expect(chat.type('exit').toBot).toMatchObject([{ text: 'Unfinished form:\nColour: Red\nwhat?\nI am lost' }]);
    expect(chat.last.open).toBe(false);
  });

  it('marks passwords, and never repeats or passes one on', () => {
    const pin = input('Text', 'PIN', { style: 'password', regex: '^\\d+$', value: '9999' });
    const chat = phone(form(input('Text', 'Name'), pin, input('Text', 'Note')));
    const abandoned = () => abandonPrompt(chat.prompt, chat.progress, chat.audience).map((sent) => sent.text);
    expect(abandoned()).toEqual([]);
    expect(chat.type('Ada').last.secret).toBeUndefined();
    expect(chat.shown).not.toContain('9999');
    for (const typed of ['hunter2', '4821']) {
      expect(chat.type(typed).last.secret).toBe(true);
      expect(abandoned()).toEqual(['Unfinished form:\nName: Ada']);
    }
    expect(chat.type('skip').last).toMatchObject({ toBot: [{ value: { PIN: '4821' } }] });
  });

  it("lets an earlier question's button change that answer, and never answer the open question", () => {
    const chat = phone(form(input('Toggle', 'a'), input('Toggle', 'b')), 'whatsapp');
    const no = chat.button('No');
    expect(chat.tap('Yes').tap(no).shown).toContain('(2/2) b');
    expect(chat.tap('Yes').value).toEqual({ a: 'false', b: 'true' });
    expect(chat.tap(no).last).toMatchObject({ open: true, toBot: [] });
  });

  it('has a Skip button where there is room, which gets no number in the plain-text fallback', () => {
    const chat = phone(form(input('Number', 'x')), 'whatsapp');
    expect(visibleText(asPlainText(chat.messages[0], chat.audience))).toBe(
      'x\nReply with a number.\nReply SKIP to leave this out.',
    );
    expect(chat.tap('Skip').value).toEqual({});
  });

  it('is not stalled by a pattern that is malformed or never ends', () => {
    const typed = `${'a'.repeat(60)}!`;
    expect(['(', '^(a+)+$'].map((regex) => submittedValue('Text', typed, 'en-US', { regex }))).toEqual([typed, typed]);
  });

  it("uses a channel's phrases in its hints and as its keywords", () => {
    const phrases = { skip: 'Weiter, egal', skipHint: 'Mit {skip} auslassen.' };
    const chat = phone(form(input('Text', 'Name')), 'sms', { phrases });
    expect(chat.shown).toBe('Name\nMit WEITER auslassen.');
    expect(chat.type('egal').value).toEqual({});
  });

  it('sends an Action.Execute as a submit, as an invoke if so set, or as its fallback', () => {
    const execute = { type: 'Action.Execute', id: 'e', verb: 'go', data: { n: 1 } };
    const sent = (action, executeAs) =>
      phone(card([input('Text', 'x')], [action]), 'sms', { executeAs }).type('hi').toBot[0];
    expect(sent(execute)).toMatchObject({ type: 'message', value: { n: 1, x: 'hi' }, channelData: { verb: 'go' } });
    expect(sent(execute, 'invoke')).toEqual({
      type: 'invoke',
      name: 'adaptiveCard/action',
      value: { action: { ...execute, data: { n: 1, x: 'hi' } }, trigger: 'manual' },
      replyToId: 'a1',
    });
    expect(sent({ ...execute, fallback: submit('Old', { old: 1 }) }, 'invoke').value).toEqual({ old: 1, x: 'hi' });
  });

  it('sends string data as text, beside any inputs', () => {
    const chat = () => phone(card([input('Text', '__proto__')], [submit('Go', 'go')]));
    expect(chat().type('skip').toBot).toEqual([{ type: 'message', text: 'go', textFormat: 'plain', replyToId: 'a1' }]);
    const [{ text: said, value }] = chat().type('hi').toBot;
    expect([said, Object.entries(value)]).toEqual(['go', [['__proto__', 'hi']]]);
  });
});
