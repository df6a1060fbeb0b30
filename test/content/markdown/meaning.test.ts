import { expect, it } from 'vitest';
import { phone } from '../support.js';

const shown = (text, channel = 'line') => phone({ text }, channel).shown;

it.each([
  ['~~Mon\nTue~~ Wed', '(crossed out: Mon)\n(crossed out: Tue) Wed', '~Mon~\n~Tue~ Wed'],
  ['<span style="text-decoration: line-through">£20</span> £15', '(crossed out: £20) £15', '~£20~ £15'],
  ['~~https://x.example/a~~ gone', '(crossed out: https://x.example/a) gone', '~ https://x.example/a ~ gone'],
  ['1. Run: ```bash\n    ls *a*\n    ```\n2. **Done**', '1. Run:\nls *a*\n2. Done', '1. Run:\n```ls *a*```\n2. *Done*'],
  ['```SAVE20\nSAVE30\n```', 'SAVE20\nSAVE30', '```SAVE20\nSAVE30```'],
  [
    '1. Go\n\n    then _wait_\n\n        - **a**',
    '1. Go\n\n    then wait\n\n        - a',
    '1. Go\n\n    then _wait_\n\n        - *a*',
  ],
])('writes %j for each channel', (text, plain, whatsapp) => {
  expect([shown(text), shown(text, 'whatsapp')]).toEqual([plain, whatsapp]);
});

it.each([
  '~Welcome~ 好的~谢谢~ ~20kg~',
  '1. Run:\n\n       rm __pycache__ _a_\n       # comment\n       + x\n\n2. Done',
  '- Step\n\n      a = 1  # _x_\n\n- Next',
  '[Note]: see\nhttps://x.example',
])('leaves %j as it is', (text) => {
  expect([shown(text), shown(text, 'whatsapp')]).toEqual([text, text]);
});

it.each([
  ['<a data-x href="https://x.example/?a&#x3D;1&#38;copy=2">Pay</a>', 'Pay (https://x.example/?a=1&copy=2)'],
  ['**See https://x.example/**b**?q=1 now**', 'See https://x.example/**b**?q=1 now'],
  ['[Pay][a]\n\n[a]:\n  https://x.example/a\n  "Title"\nThanks', 'Pay (https://x.example/a)\n\nThanks'],
])('keeps the link of %j', (text, expected) => {
  expect(shown(text)).toBe(expected);
});

it("words struck-out text with the channel's phrase", () => {
  const phrases = { crossedOut: '(tachado: {text})' };
  expect(phone({ text: '~~20~~ 15' }, 'sms', { phrases }).shown).toBe('(tachado: 20) 15');
});
