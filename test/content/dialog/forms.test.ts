import { describe, expect, it } from 'vitest';
import { abandonPrompt } from '../../../src/content/dialog/prompt.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { card, phone, submit, text, wordsOf } from '../support.js';

const input = (kind, id, more = {}) => ({ type: `Input.${kind}`, id, label: id, ...more });
const choices = (...titles) => titles.map((title) => ({ title, value: title.toLowerCase() }));
const form = (...inputs) => card(inputs, [submit('Send')]);
const answer = (kind, typed, locale, more) =>
  phone(form(input(kind, 'x', more)), 'sms', { locale }).type(typed).value?.x;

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
  ])('explains a wrong answer to %j and asks again', (field, typed, explanation) => {
    const chat = phone(form(field)).type(typed);
    expect(chat.shown).toContain(explanation);
    expect(chat.last).toMatchObject({ taken: true, open: true, toBot: [] });
  });

  it('offers the way out at the second unfitting answer, and passes on what was typed', () => {
    const chat = phone(form(input('ChoiceSet', 'Colour', { choices: choices('Red') }), input('Date', 'Day'))).type('1');
    expect(chat.type('what?').shown).not.toContain('EXIT');
    expect(chat.type('I want a person').shown).toContain('Reply EXIT to leave this form.');
    expect(chat.type('exit').toBot).toMatchObject([{ text: 'Unfinished form:\nColour: Red\nwhat?\nI want a person' }]);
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

  it('has a Skip button where there is room, which takes no number as text', () => {
    const chat = phone(form(input('Number', 'x')), 'whatsapp');
    expect(wordsOf(asPlainText(chat.messages[0], chat.audience))).toBe(
      'x\nReply with a number.\nReply SKIP to leave this out.',
    );
    expect(chat.tap('Skip').value).toEqual({});
  });

  it('is not stalled by a pattern that is malformed or never ends', () => {
    const typed = `${'a'.repeat(60)}!`;
    expect(['(', '^(a+)+$'].map((regex) => answer('Text', typed, 'en-US', { regex }))).toEqual([typed, typed]);
  });

  it('speaks and listens in replaced phrases', () => {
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

describe('the ways people type', () => {
  it.each([
    ['1,5', 'en-US', '1.5'],
    ['1,500', 'en-US', '1500'],
    ['1,500', 'de-DE', '1.5'],
    ['1.500', 'de-DE', '1500'],
    ['0,500', 'en-US', '0.5'],
    ['1.234,56', 'en-US', '1234.56'],
    ['$1,234,567.25', 'de-DE', '1234567.25'],
    ['1 000', 'fr-FR', '1000'],
    ['12,34,567', 'en-IN', '1234567'],
    ['-.5', 'en-US', '-0.5'],
    ['0', 'en-US', '0'],
    ['١٢', 'ar-EG', '12'],
    ...['1,2,3', '3 bags', '1 2', '1e3', '0x10', '9'.repeat(20)].map((typed) => [typed, 'en-US', undefined]),
  ])('the number %j in %s is %s', (typed, locale, value) => expect(answer('Number', typed, locale)).toBe(value));

  it.each([
    ...[
      '3 Feb 2027',
      'February 3rd, 2027',
      'Wed 3 feb 27',
      'the 3rd of Feb 2027',
      '2027-02-03',
      '2/3/27',
      '20270203',
    ].map((typed) => [typed, 'en-US', '2027-02-03']),
    ['3/2/2027', 'en-GB', '2027-02-03'],
    ['13/2/2027', 'en-US', '2027-02-13'],
    ['3. März 2027', 'de-DE', '2027-03-03'],
    ['3 de febrero de 2027', 'es-ES', '2027-02-03'],
    ['1er août 2027', 'fr-FR', '2027-08-01'],
    ['2027年2月3日', 'ja-JP', '2027-02-03'],
    ['4 Sept 85', 'en-GB', '1985-09-04'],
    ['Tomorrow', 'en-US', '2027-01-16'],
    ...['30 Feb 2027', '3 Feb', 'Feb 2027', 'not 3 Feb 2027', '2027'].map((typed) => [typed, 'en-US', undefined]),
  ])('the date %j in %s is %s', (typed, locale, value) => expect(answer('Date', typed, locale)).toBe(value));

  it.each([
    'en-US',
    'de-DE',
    'fr-FR',
    'es-MX',
    'pt-BR',
    'ru-RU',
    'ja-JP',
    'ko-KR',
    'ar-EG',
    'hi-IN',
    'th-TH',
    'vi-VN',
    'pl-PL',
  ])('the examples that are shown in %s can be typed back', (locale) => {
    const typedBack = (kind) => {
      const chat = phone(form(input(kind, 'x', { isRequired: true })), 'sms', { locale });
      return chat.type(/like (.*)\.$/.exec(chat.shown)[1]).value?.x;
    };
    expect([typedBack('Date'), typedBack('Time')]).toEqual(['2027-03-25', '14:30']);
  });

  it('a date is asked again where the locale does not settle it', () => {
    expect(phone(form(input('Date', 'x')), 'sms', { locale: 'en' }).type('3/2/2027').shown).toContain('two ways');
  });

  it("today is the customer's day", () => {
    expect(phone(form(input('Date', 'x')), 'sms', { timeZone: 'Asia/Tokyo' }).type('today').value.x).toBe('2027-01-16');
  });

  it("the card's range settles a missing year, and morning or afternoon", () => {
    expect(answer('Date', '3 Feb', 'en-US', { min: '2027-01-01', max: '2027-06-30' })).toBe('2027-02-03');
    expect(answer('Time', '2', 'en-US', { min: '09:00', max: '17:00' })).toBe('14:00');
  });

  it.each([
    ...['2pm', '2 P.M.', '14', '14:00', '14h', '1400', '14.00', 'at 2:00pm'].map((typed) => [typed, '14:00']),
    ['9:05', '09:05'],
    ['12am', '00:00'],
    ['12:30 pm', '12:30'],
    ['noon', '12:00'],
    ...['9', '25:00', '9:60', '14am', '9:5', 'soon'].map((typed) => [typed, undefined]),
  ])('the time %j is %s', (typed, value) => expect(answer('Time', typed, 'en-US')).toBe(value));

  it.each([
    ['3, 1', 'red,black and white'],
    ['2 1 2', 'red,sky blue'],
    ['Sky blue and red', 'red,sky blue'],
    ['black and white, 1', 'red,black and white'],
    ['1, 9', undefined],
  ])('the choices %j are %s', (typed, value) => {
    const more = { isMultiSelect: true, choices: choices('Red', 'Sky blue', 'Black and white') };
    expect(answer('ChoiceSet', typed, 'en-US', more)).toBe(value);
  });

  it('a toggle takes yes and no in their usual forms', () => {
    const typed = ['Yes', 'y', 'OK!', '1', 'NO', '2', 'skip'];
    expect(typed.map((word) => answer('Toggle', word, 'en-US', { valueOn: 'Y', valueOff: 'N' })).join('')).toBe(
      'YYYYNNN',
    );
  });

  it('a choice named like a command is the choice, and a set that the bot completes takes any text', () => {
    expect(answer('ChoiceSet', 'back', 'en-US', { choices: choices('Front', 'Back') })).toBe('back');
    expect(answer('ChoiceSet', 'Azure', 'en-US', { choices: choices('Teams'), 'choices.data': {} })).toBe('Azure');
  });
});
