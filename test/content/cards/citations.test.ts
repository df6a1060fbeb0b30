import { expect, it } from 'vitest';
import { card, cardAttachment, phone, submit, text as textBlock } from '../support.js';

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
  [
    'a document with spaces in its link and a line break in its title',
    'Free [1].\n\n[1]: https://x.example/Shared Documents/a b.pdf "Our\nterms"',
    [],
    'Free [1].\n\n[1] Our terms https://x.example/Shared%20Documents/a%20b.pdf',
  ],
  [
    'a text that defines only some',
    `Free[2] and fast[1] too.\n\n[1]: ${URL}`,
    [],
    `Free and fast[1] too.\n\n[1] ${URL}`,
  ],
  [
    "a tool's own marks",
    'Free 【4:0†terms.pdf】【4:1†source】 and fast[^1_2^]. 【重要】',
    [],
    'Free and fast. 【重要】',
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

it.each([
  [`Fast [2]\u200b[3].\n${dummies(2, 3)}`, 'Free [1].\n\nFast [2].\n\n[1] A\n[2] B\n\n1. OK'],
  ['Did that help?', 'Free [1].\n\n[1] A\n\nDid that help?\n\n1. OK'],
])('lists each source once, below its last mark, with a card that says %j', (words, expected) => {
  const attachments = [cardAttachment('adaptive', card([textBlock(words)], [submit('OK')]))];
  const entities = [message(claim(1, 'A'), claim(2, 'B'))];
  expect(phone({ text: 'Free [1].', attachments, entities }).shown).toBe(`${expected}\nReply with a number.`);
});
