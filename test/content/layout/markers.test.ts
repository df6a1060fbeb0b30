import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { markChoices } from '../../../src/content/layout/markers.js';
import { audienceFor } from '../../../src/content/index.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { form, input, phone, visibleText, withSuggestedActions } from '../support.js';

const count = (from, to) =>
  Array.from({ length: Math.abs(to - from) + 1 }, (_, at) => String(from + at * Math.sign(to - from)));
const choiceSet = (labels, more = {}) =>
  form(
    input('ChoiceSet', 'x', {
      isRequired: true,
      choices: labels.map((title, at) => ({ title, value: `value ${at + 1}` })),
      ...more,
    }),
  );
const optingOut = (...words) => ({ alwaysOptsOut: (text) => words.includes(text.trim().toUpperCase()) });
const TWILIO = optingOut('STOP', 'CANCEL', 'END', 'QUIT');

describe.each([
  ['a menu', (labels) => withSuggestedActions('Pick', labels)],
  ['a form', choiceSet],
])('in %s', (_, source) => {
  const lines = (labels, options = {}) =>
    phone(source(labels), 'sms', options).shown.split('\n').filter(Boolean).slice(1, -1);
  const pick = (chat, labels, typed) => {
    const [sent] = chat.type(typed).toBot;
    return labels[Number((sent?.value?.x ?? sent?.text)?.slice('value '.length)) - 1];
  };
  const picked = (labels, typed, options = {}) => pick(phone(source(labels), 'sms', options), labels, typed);

  it.each([
    [count(0, 10), { 0: '0', 7: '7', '🔟': '10', 11: undefined, b: undefined, '<3': undefined, '7-8': undefined }],
    [count(1, 5), { 2: '2', '−2': undefined, '2²': undefined, '2+': undefined }],
    [count(10, 1), { 1: '1', 10: '10' }],
    [['-2', '-1', '0', '+1', '+2'], { '-1': '-1', 1: '+1', '+2': '+2' }],
    [['5 - Great', '4', '3', '2', '1 - Poor'], { 1: '1 - Poor', great: '5 - Great' }],
    [['3 stars', '2 stars', '1 star'], { 1: '1 star', '3 stars': '3 stars' }],
    [['2 adults', '3 adults', '4 adults'], { 2: '2 adults', 1: undefined }],
    [['1. Card', '2. Cash'], { 2: '2. Cash', card: '1. Card', '1 card': '1. Card', '2. Card': undefined }],
    [['1) Card', '2) Cash', '0) Back'], { 0: '0) Back', 3: undefined }],
    [['2. Cash', '1. Card'], { 1: '1. Card' }],
    [['A. Card', 'B. Cash'], { b: 'B. Cash', cash: 'B. Cash' }],
    [['1️⃣ Card', '2️⃣Cash'], { 2: '2️⃣Cash', '1️⃣': '1️⃣ Card' }],
    [['① Card', '❷ Cash'], { 2: '❷ Cash' }],
    [['١. نقد', '٢. بطاقة'], { 2: '٢. بطاقة' }],
  ])('%j are shown as they are, and answered by their own markers', (labels, answers) => {
    expect(lines(labels)).toEqual(labels);
    for (const [typed, label] of Object.entries(answers))
      expect([typed, picked(labels, typed)]).toEqual([typed, label]);
  });

  it.each([
    [['2 adults', '4 adults'], undefined],
    [['2 adults', '1 child'], undefined],
    [['2pm', '3pm', '4pm'], undefined],
    [['2:00 PM', '3:00 PM'], undefined],
    [['£2.00', '£5.00'], undefined],
    [['2/11', '3/11'], undefined],
    [['2-15 people', '16 or more'], undefined],
    [['2', '3', '1'], '2'],
  ])('%j are lettered, so that 2 does not pick the second', (labels, label) => {
    expect(lines(labels)[1]).toBe(`B. ${labels[1]}`);
    expect([picked(labels, '2'), picked(labels, 'b')]).toEqual([label, labels[1]]);
  });

  it.each(['02/19', '2/19', '02-19'])('a month, as in %s, leaves a list numbered', (date) => {
    expect(picked([`${date}: Flight`, 'Approve'], '2')).toBe('Approve');
  });

  it.each([
    [['1. Card', '2. Cash', 'Other'], '1. Card|2. Cash|3. Other'],
    [[...count(0, 3), 'Not sure'], '0|1|2|3|A. Not sure'],
    [['2026', '2027', '2028'], '1. 2026|2. 2027|3. 2028'],
    [['2.5 kg', '1,000 kg'], '1. 2.5 kg|2. 1,000 kg'],
    [['J. Smith', 'A. Jones'], '1. J. Smith|2. A. Jones'],
    [['2', '1', 'A'], 'A1. 2|B. 1|C. A'],
  ])('%j are shown as %s', (labels, shown) => expect(lines(labels).join('|')).toBe(shown));

  it.each([
    [['<18', '18-65'], '18', undefined],
    [['<18', '18-65'], '>18', undefined],
    [['<18', '18-65'], '18 – 65', '18-65'],
    [['€10', '€20'], '$10', undefined],
    [['€10', '€20'], '10', '€10'],
    [['A+', 'O+'], 'A-', undefined],
    [['👍', '🤷'], '1 👎', undefined],
  ])('of %j, %j picks %s', (labels, typed, label) => expect(picked(labels, typed)).toBe(label));

  it("a prompt from before `markers` is shown and read with that time's markers", () => {
    const stored = (labels) => {
      const chat = phone(source(labels));
      delete chat.prompt.markers;
      return chat;
    };
    const answers = [
      [['2 adults', '3 adults', '4 adults'], '2', '3 adults'],
      [['0. Back', '1. Card'], '1', '0. Back'],
      [count(0, 10), 'c', '2'],
      [count(0, 10), '7', '7'],
    ];
    for (const [labels, typed, label] of answers) expect(pick(stored(labels), labels, typed)).toBe(label);
  });

  it('a label that would opt out is shown in words that do not, and that pick it', () => {
    const labels = ['Keep', 'Cancel', '🛑 Stop', 'Cancel order'];
    expect(lines(labels, TWILIO)).toEqual(['1. Keep', '2. Choose Cancel', '3. Choose 🛑 Stop', '4. Cancel order']);
    for (const typed of ['2', 'choose cancel', '2. Choose Cancel'])
      expect(picked(labels, typed, TWILIO)).toBe('Cancel');
    expect(picked(labels, 'Choose Stop', TWILIO)).toBe('🛑 Stop');
    expect(lines(['1) Keep', '2) End'], TWILIO)).toEqual(['1) Keep', '2) Choose End']);
    expect(lines(['End'], { ...TWILIO, phrases: { safeLabel: '{label}' } })).toEqual(['1. Choose End']);
    expect(lines(labels)[1]).toBe('2. Cancel');
  });

  it('every line, and the marker that it begins with, picks its own choice and opts nobody out', () => {
    const audience = optingOut('STOP', 'CANCEL', 'B', '3');
    const word = fc.constantFrom('', 'adults', 'Card', 'Cancel', 'stop', 'A', 'b', '2', 'pm');
    const start = fc.constantFrom('', '# ', '#. ', '#) ', '# - ', '#️⃣ ', 'A. ', 'B) ');
    const label = fc.tuple(start, fc.nat(5), word).map(([lead, number, rest]) => lead.replace('#', `${number}`) + rest);
    const labels = fc.uniqueArray(
      label.map((text) => text.trim()).filter((text) => /\w$/.test(text)),
      { minLength: 1, maxLength: 6 },
    );
    fc.assert(
      fc.property(labels, (list) => {
        const shown = lines(list, audience);
        for (const [at, line] of shown.entries()) {
          for (const typed of [line, /^\w+/.exec(line)[0]]) {
            expect([shown, typed, picked(list, typed, audience)]).toEqual([shown, typed, list[at]]);
            expect(audience.alwaysOptsOut(typed)).toBe(false);
          }
        }
      }),
      { seed: 20_270_115, numRuns: 150 },
    );
  });
});

describe('several choices', () => {
  it.each([
    [count(0, 10), '0, 10', 'value 1,value 11'],
    [['Red', 'Green', 'Blue'], '١، ٣', 'value 1,value 3'],
    [['Red', 'Green', 'Blue'], 'red blue', 'value 1,value 3'],
    [['Red', 'Green', 'Blue'], '1-3', undefined],
    [['Red', 'Green', 'Blue'], 'not red', undefined],
    [['Children', 'Teens', 'Adults'], '2 adults', undefined],
    [['1-2', '3-4'], '1, 2', 'value 1,value 2'],
  ])('of %j, typed as %j, are %s', (labels, typed, value) =>
    expect(phone(choiceSet(labels, { isMultiSelect: true })).type(typed).value?.x).toBe(value),
  );
});

describe('words that would opt out', () => {
  it('are not offered by a toggle', () => {
    const chat = phone(form(input('Toggle', 'x')), 'sms', { ...TWILIO, phrases: { no: 'Stop' } });
    expect(chat.shown).toContain('2. Choose Stop\n');
    expect(chat.type('Choose Stop').value).toEqual({ x: 'false' });
  });

  it('stay on a button, and change when it is sent as text', () => {
    const chat = phone(withSuggestedActions('Pick', ['Keep', 'Stop']), 'whatsapp', TWILIO);
    expect(chat.shown).toBe('Pick\nKeep\nStop');
    expect(visibleText(asPlainText(chat.messages[0], chat.audience))).toContain('2. Choose Stop');
  });

  it('are never spelt by a marker', () => {
    const labels = ['2', ...count(1, 3800).map((number) => `Town ${number}`)];
    const { markerAt } = markChoices(labels, audienceFor({ channel: 'sms' }));
    const markers = labels.map((_, index) => markerAt(index));
    expect(markers.filter((marker) => /^(?:T[CDE]|END)1?$/.test(marker))).toEqual(['TC', 'TD1', 'TE', 'END1']);
    expect(phone(withSuggestedActions('Pick', labels.slice(0, 600))).type('td1').toBot[0].text).toBe('value 524');
  });
});
