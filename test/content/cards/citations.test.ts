import { expect, it } from 'vitest';
import { phone } from '../support.js';

const message = (...citation) => ({ type: 'https://schema.org/Message', '@type': 'Message', citation });
const claim = (position, name, url, id) => ({ '@type': 'Claim', '@id': id, position, appearance: { name, url } });
const URL = 'https://x.example/_a_%20[b].pdf';
const dummies = (...numbers) => numbers.map((n) => `\n[${n}]: cite:${n} "Citation-${n}"`).join('');

it.each([
  [
    'Copilot Studio',
    `Free [1]\u200b[2]. Fast [3].\n${dummies(1, 2, 3)}`,
    [message(claim(1, '*Returns*.pdf', URL, 'cite:1'), claim(2, 'Handbook', undefined, 'cite:2'))],
    `Free [1][2]. Fast.\n\n[1] *Returns*.pdf ${URL}\n[2] Handbook`,
  ],
  [
    'the Agents SDK',
    'Free [2][7], fast [doc1].',
    [message(claim(1, 'A', URL), claim('2', 'B'), claim(3, 'Unused'))],
    `Free [2], fast [1].\n\n[1] A ${URL}\n[2] B`,
  ],
  [
    'a Claim of its own',
    'Free[3].\n\n[3]: cite:1 "dummy"',
    [{ '@type': 'Claim', '@id': 'cite:1', name: 'Terms' }],
    'Free[3].\n\n[3] Terms',
  ],
  [
    'a definition and an entity that differ',
    `Free [1].\n\n[1]: ${URL} "t"`,
    [message(claim(1, 'A', 'https://wrong.example'))],
    `Free [1].\n\n[1] A ${URL}`,
  ],
  [
    'definitions alone',
    `Free [1], [2].\n\n[1]: ${URL} "Citation-1"\n[2]: javascript:alert(1)`,
    [],
    `Free [1].\n\n[1] ${URL}`,
  ],
  ['marks with nothing behind them', 'Free [1]\u200b[2] today **[3]**.', undefined, 'Free today.'],
  [
    'a mark after a link',
    'See https://x.example/a[1].',
    [message(claim(1, 'A'))],
    'See https://x.example/a [1].\n\n[1] A',
  ],
  [
    'several sources in one mark',
    'Free [1, 2].',
    [message(claim(1, 'A'), claim(2, 'B'))],
    'Free [1, 2].\n\n[1] A\n[2] B',
  ],
  ['a text without marks', 'Free.', [message(claim(1, 'A', URL))], `Free.\n\n[1] A ${URL}`],
  [
    'brackets that are no marks',
    'Press [5], as list[7] is `a[8]` in [2024] [1].',
    [message(claim(1, 'A'))],
    'Press [5], as list[7] is a[8] in [2024] [1].\n\n[1] A',
  ],
  [
    'a message without citations',
    'Use array[1] or m[1][2]. Press [1].',
    [message(), null, { citation: 1 }],
    'Use array[1] or m[1][2]. Press [1].',
  ],
])('shows the sources of %s', (_, text, entities, expected) => {
  expect(phone({ text, entities }, 'line').shown).toBe(expected);
});
