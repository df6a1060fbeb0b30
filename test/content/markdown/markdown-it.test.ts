import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, it } from 'vitest';
import { phone } from '../support.js';

// Generated replies must say the same on a phone as in a browser. The words in other languages are model-written.

const browser = new MarkdownIt({ html: true });
const word = fc.constantFrom(
  'order',
  'Rückgabe',
  'заказ',
  'طلب',
  'הזמנה',
  'वापसी',
  'คำสั่งซื้อ',
  '注文',
  '주문',
  '42',
  'a_b',
);
const words = fc.array(word, { minLength: 1, maxLength: 3 }).map((list) => list.join(' '));
const STYLES = [
  'X',
  'X',
  '**X**',
  '*X*',
  '_X_',
  '__X__',
  '***X***',
  '**X *X* X**',
  '`*X*`',
  '``X`X``',
  '<b>X</b>',
  '\\*X\\*',
];
const OTHERS = ['**X:**', '(*X*)', '"**X**",', 'X &amp; X', '[X](https://x.example/a "t")', '[**X**][ref]', '~~X~~'];
const span = fc.tuple(fc.constantFrom(...STYLES, ...OTHERS), words).map(([style, text]) => style.replaceAll('X', text));
const line = fc.array(span, { minLength: 1, maxLength: 4 }).map((spans) => spans.join(' '));
const indented = (text, first, rest) => first + text.replaceAll('\n', `\n${rest}`);

const { block } = fc.letrec((tie) => ({
  fence: fc
    .tuple(fc.constantFrom('```', '~~~', '````'), fc.constantFrom('', 'bash', 'JSON', 'C#', 'python3'), line, line)
    .map(([fence, label, ...code]) => [fence + label, ...code, fence].join('\n')),
  list: fc
    .tuple(
      fc.constantFrom(
        () => '- ',
        () => '* ',
        () => '1. ',
        (at) => `${at + 1}. `,
        (at) => `${at + 9}) `,
      ),
      fc.array(fc.tuple(line, fc.option(tie('nested'), { freq: 2, depthIdentifier: 'block' })), {
        minLength: 2,
        maxLength: 3,
      }),
    )
    .map(([marker, items]) =>
      items
        .map(([text, nested], at) =>
          indented(nested ? `${text}\n\n${nested}` : text, marker(at), ' '.repeat(marker(at).length)),
        )
        .join('\n'),
    ),
  quote: fc.tuple(line, tie('nested')).map((parts) => indented(parts.join('\n\n'), '> ', '> ')),
  nested: fc.oneof({ maxDepth: 2, depthIdentifier: 'block' }, line, tie('fence'), tie('list'), tie('quote')),
  block: fc.oneof(
    tie('nested'),
    line.map((text) => `## ${text}`),
    fc.tuple(line, line).map((lines) => lines.join('  \n')),
  ),
}));

/** What markdown-it shows, with each list item's marker and each link's destination written out. */
function inBrowser(source) {
  const counters = [];
  const inline = ({ type, content }) =>
    ({
      link_close: ' (https://x.example/a)',
      s_open: '(crossed out: ',
      s_close: ')',
      softbreak: ' ',
      hardbreak: ' ',
      html_inline: '',
    })[type] ?? content;
  const parts = browser.parse(source, {}).map((token) => {
    if (token.type.endsWith('list_open')) counters.push(token.tag === 'ol' ? Number(token.attrGet('start') ?? 1) : NaN);
    if (token.type.endsWith('list_close')) counters.pop();
    if (token.type === 'list_item_open')
      return token.markup.match(/[.)]/) ? `${counters[counters.length - 1]++}${token.markup}` : '-';
    return token.children?.map(inline).join('') ?? token.content;
  });
  return parts.join(' ');
}

const wordsOf = (text) => text.split(/\s+/).filter((part) => !/^>*$/.test(part));

it('reads generated replies as markdown-it does', () => {
  fc.assert(
    fc.property(fc.array(block, { minLength: 1, maxLength: 3 }), (blocks) => {
      const text = `${blocks.join('\n\nNext\n\n')}\n\n[ref]: https://x.example/a\n\n[Last][ref]`;
      expect(wordsOf(phone({ text }, 'line').shown)).toEqual(wordsOf(inBrowser(text)));
    }),
    { seed: 20_270_115, numRuns: 150 },
  );
});
