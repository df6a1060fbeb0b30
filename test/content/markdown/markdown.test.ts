import { describe, expect, it } from 'vitest';
import { phone } from '../support.js';

const shown = (text, channel, options) => phone({ text }, channel, options).shown;

describe('markdown', () => {
  it.each([
    [
      '**bold** and _it_ and *it* and ~gone~ ~~too~~',
      'bold and it and it and ~gone~ (crossed out: too)',
      '*bold* and _it_ and _it_ and ~gone~ ~too~',
    ],
    ['***both*** **a *b*** ***c* d**', 'both a b c d', '_*both*_ *a _b_* *_c_ d*'],
    ['**one\ntwo**', 'one\ntwo', '*one*\n*two*'],
    ['**Note:**read **this**-ish', 'Note:read this-ish', '*Note:*read *this*-ish'],
    ['これは**重要**です', 'これは重要です', 'これは*重要*です'],
    ['## Title **now**\ntext', 'Title now\ntext', '*Title now*\ntext'],
    ['* one\r* two\r\r7. seven\r9. nine', '- one\n- two\n\n7. seven\n9. nine'],
    ['+ a\n  + b', '- a\n  - b'],
    ['a<br>b</br>c<BR />d', 'a\nb\nc\nd'],
    ['<p>Hi <b>Ada</b></p><ul><li>one</li><li>two</li></ul>', 'Hi Ada\n- one\n- two', 'Hi *Ada*\n- one\n- two'],
    ['<at>Ada</at> &amp; Bo&nbsp;&lt;3 &#x1F600; &amp;lt; &euro;5', 'Ada & Bo <3 😀 &lt; €5'],
    ['[Track](https://x.example/a_(b)?c=1&amp;d "t")', 'Track (https://x.example/a_(b)?c=1&d)'],
    ['<a href="https://x.example/a" target="_blank">Track</a>', 'Track (https://x.example/a)'],
    ['[x.example](https://x.example/) <https://y.example>', 'https://x.example/ https://y.example'],
    ['[Call](tel:+15550100) [a@b.example](mailto:a@b.example)', 'Call (+15550100) a@b.example'],
    ['[Run](javascript:alert(1))', 'Run'],
    ['**https://x.example/a_b**.', 'https://x.example/a_b.'],
    ['Use `a*b*c` now', 'Use a*b*c now', 'Use `a*b*c` now'],
    ['```js\n**x** &amp;\n```', '**x** &amp;', '```**x** &amp;```'],
    ['```one line```', 'one line', '```one line```'],
    ['> said **so**', '> said so', '> said *so*'],
    ['a\n\n---\n\nb', 'a\n\nb'],
    ['\\*not\\* 1\\. so', '*not* 1. so'],
    [
      'See [1].\n\n[1]: https://x.example "Guide"\n[2]: cite:2 "Notes"',
      'See [1].\n\n[1] Guide https://x.example\n[2] Notes',
    ],
  ])('writes %j for SMS and WhatsApp', (source, sms, whatsapp = sms) => {
    expect([shown(source, 'sms'), shown(source, 'whatsapp')]).toEqual([sms, whatsapp]);
  });

  it('tells emphasis from masked characters and multiplication in one sentence', () => {
    expect(shown('**Paid** by n***r@m***.example, card ****4821, size 2*3*4', 'sms')).toBe(
      'Paid by n***r@m***.example, card ****4821, size 2*3*4',
    );
  });

  it.each([
    'snake_case_name and __init__.py',
    'https://x.example/_a_/~b~/*c*?d=1&copy=2_',
    'first_last_@x.example',
    'Dial *123# or *100*1#',
    '***-**-1234 and **** **** **** 4821',
    '***.456.789-**',
    'a***@b.example or ***@c.example',
    '5 * 3 * 2, ~5 to ~10 min',
    '*.txt and *.pdf',
    '#1 in <order id>, a < b > c, AT&T; items[0](x)',
    'C:\\Users\\ada and \\\\server\\share',
    '| not | a table |',
    'Rated\n*****',
    '    indented 0042',
  ])('leaves %j as it is', (source) => {
    expect([shown(source, 'sms'), shown(source, 'whatsapp')]).toEqual([source.trim(), source.trim()]);
  });

  it('leaves plain text alone', () => {
    expect(phone({ text: '**a** &amp; <br>', textFormat: 'plain' }).shown).toBe('**a** &amp; <br>');
  });

  it('keeps each cell of a table with its heading', () => {
    const table = '| Plan | Fee | Data |\n|---|:-:|--:|\n| Mini | | 2 GB |\n| Max | 9 | 20 GB |';
    expect(shown(table, 'sms')).toBe('Plan: Mini; Data: 2 GB\nPlan: Max; Fee: 9; Data: 20 GB');
  });

  it('converts before it splits', () => {
    expect(phone({ text: '**word** '.repeat(300) }).messages).toHaveLength(1);
  });
});
