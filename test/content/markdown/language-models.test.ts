import { describe, expect, it } from 'vitest';
import { phone } from '../support.js';

// The text in other languages is model-written.

const shown = (text) => ['sms', 'whatsapp'].map((channel) => phone({ text }, channel).shown);
const converts = (source, sms, whatsapp = sms) => expect(shown(source)).toEqual([sms, whatsapp]);

describe('fenced code', () => {
  it.each(['JSON', 'C#', 'python3', 'c++', 'Objective-C', 'shell session', 'js title="a.js"', '{.python}'])(
    'drops the label %s',
    (label) => converts(`\`\`\`${label}\na *b*\n\`\`\``, 'a *b*', '```a *b*```'),
  );

  it.each([
    [
      '1. Run:\n   ```bash\n   if a\n     b\n   ```\n2. Done',
      '1. Run:\nif a\n  b\n2. Done',
      '1. Run:\n```if a\n  b```\n2. Done',
    ],
    ['- a\n  - b\n    ~~~Go\n    x\n    ~~~', '- a\n  - b\nx', '- a\n  - b\n```x```'],
    ['> ```sh\n> ls\n> ```\n> ok', 'ls\n> ok', '```ls```\n> ok'],
    ['````md\n```js\nx\n```\n````', '```js\nx\n```'],
    ['```md\nbegin with ```\n\nmore\n```\n**b**', 'begin with ```\n\nmore\nb', 'begin with ```\n\nmore\n*b*'],
    ['```Your code\n1234```\n**b**', 'Your code\n1234\nb', '```Your code\n1234```\n*b*'],
    ['```AB12\n```', 'AB12', '```AB12```'],
    ['```SQL\ncut off', 'cut off', '```cut off```'],
    ['```\ncurl https://x.example/a\n```', 'curl https://x.example/a', '```curl https://x.example/a\n```'],
    [
      '```\n[1]: https://x.example\n![a](https://x.example/a.png) b\n```',
      '[1]: https://x.example\n![a](https://x.example/a.png) b',
      '```[1]: https://x.example\n![a](https://x.example/a.png) b```',
    ],
  ])('converts %j', converts);
});

describe('blocks', () => {
  it.each([
    [
      'The [page][1], [docs] and [FAQ][].\n\n[1]: https://a.example/_a_\n[Docs]: <https://b.example> "B"\n[faq]: www.c.example',
      'The page (https://a.example/_a_), docs (https://b.example) and FAQ (www.c.example).',
    ],
    ['1. a\n1. b\n   1. c\n   1. d\n1. e\n\nThen\n\n1. f', '1. a\n2. b\n   1. c\n   2. d\n3. e\n\nThen\n\n1. f'],
    [
      '[![Logo][i]][home] [Help](./help)\n\n[i]: https://a.example/i.png\n[home]: https://a.example',
      'Logo (https://a.example) Help (./help)',
    ],
    ['* [ ] a\n* [x] b', '- [ ] a\n- [x] b'],
    ['* 2 eggs\n* 3 figs', '- 2 eggs\n- 3 figs'],
    ['> # T\n> **a\n> b**\n>\n> * c', '> T\n> a\n> b\n>\n> - c', '> *T*\n> *a*\n> *b*\n>\n> - c'],
    ['> | a | b |\n> |-|-|\n> | 1 | 2 |', 'a: 1; b: 2'],
    ['| a | b |\n|-|-|\n| https://x.example/c|d | e\\|f |', 'a: https://x.example/c|d; b: e|f'],
    ['Title\n===\ntext', 'Title\n\ntext', '*Title*\n\ntext'],
  ])('converts %j', converts);

  it('sends a picture on its own line as a file, however it is written, and also beside code', () => {
    const url = 'https://x.example/a_(1).png';
    for (const picture of [`![Map](${url} "t")`, `<img alt="Map" src="${url}">`, `![Map][m]\n\n[m]: ${url}`]) {
      expect(phone({ text: `${picture}\n\`\`\`\nx\n\`\`\`` }, 'whatsapp').messages).toEqual([
        { type: 'file', url, contentType: 'image/png', caption: 'Map' },
        { type: 'text', text: '```x```' },
      ]);
    }
  });
});

describe('HTML', () => {
  it.each([
    [
      '<ol start="3">\n  <li>One\n    <ul><li>a</li></ul>\n  </li>\n\n  <li><p>Two</p></li>\n</ol>\nEnd',
      '3. One\n   - a\n4. Two\nEnd',
    ],
    ['Steps:<OL><LI>a<LI value=7>b</OL>done', 'Steps:\n1. a\n7. b\ndone'],
    ['<ol type="A"><li>x</li><li>y</li></ol><ol reversed><li>x</li><li>y</li></ol>', 'A. x\nB. y\n2. x\n1. y'],
    [
      '<table border=1>\n<thead><tr><th>Plan</th><th>Fee</th></tr></thead>\n<tbody><tr><td>Mini</td><td>5</td></tr></tbody></table>',
      'Plan: Mini; Fee: 5',
    ],
    [
      '<table><tr><th>A<th>B<th>C<tr><td rowspan=2>1<td>2<td>3<tr><td>4<td>5<tr><td colspan=2>6<td>7</table>',
      'A: 1; B: 2; C: 3\nA: 1; B: 4; C: 5\nA: 6; C: 7',
    ],
    ['See <img alt=Map src=https://x.example/a.png> here', 'See Map (https://x.example/a.png) here'],
    [`<a class="b" href="https://x.example/it's?a=1&copy=2&amp;b">Go</a>`, "Go (https://x.example/it's?a=1&copy=2&b)"],
    ['<div>\n<h2>Hi</h2>\n<p>One</p>\n<p>Two</p>\n</div>', 'Hi\nOne\n\nTwo', '*Hi*\nOne\n\nTwo'],
    ['<pre><code>a &lt; *b*\n\nc</code></pre>', 'a < *b*\n\nc', '```a < *b*\n\nc```'],
    ['10<sup>2</sup> 2<sup>n+1</sup> 1<sup>st</sup> H<sub>2</sub>O 101<sub>2</sub>', '10^2 2^(n+1) 1st H2O 101_2'],
  ])('converts %j', converts);
});

describe('emphasis', () => {
  it.each([
    ['これは**「重要」**です', 'これは「重要」です', 'これは*「重要」*です'],
    ['**价格**100元，iPhone**设置**', '价格100元，iPhone设置', '*价格*100元，iPhone*设置*'],
    ['و**مهم** جدا', 'ومهم جدا', 'و*مهم* جدا'],
    ['กรุณา**ยืนยัน**ครับ', 'กรุณายืนยันครับ', 'กรุณา*ยืนยัน*ครับ'],
    ['two **API**s', 'two APIs', 'two *API*s'],
    ['Was ~~£20~~ £15, <del>£9</del> £7', 'Was (crossed out: £20) £15, (crossed out: £9) £7', 'Was ~£20~ £15, ~£9~ £7'],
    ['**Dial *123#** or ***124#**', 'Dial *123# or *124#'],
  ])('converts %j', converts);
});

it.each([
  '+ 44 20 7946 0000',
  '+ 44 20 7946 0000\n+ 1 555 0100',
  'Total 20\n+ VAT',
  '+ fast\n- pricey',
  '* 5 left',
  '- 5 degrees\n> 5\n#1\n# of items: 3\n\n2024. A good year\n2024. Again',
  'AB_12_CD, 2*3*4, (2+3)*4*(5), x**2 + y**2',
  '*21*+447700900123# or *#*#4636#*#* or **61*4**30#',
  'C:\\_temp\\*.txt and src/*/test/*.js',
  '张**，李** 報告_最終_版 9時~17時、10時~15時',
  'Use the <p> tag, a <table>, List<U>, <Enter>, <a>, <code> or <img>',
  'Code:\n\n    a = *b* + _c_',
  '[Note]: important\n[Ref]: AB:12\n[Command]: /help',
  'SKU A-*1*-B in docs/_old_/a',
])('leaves %j as it is', (source) => converts(source, source));

it('keeps a struck-out run of a card marked', () => {
  const inlines = [{ type: 'TextRun', text: '£20', strikethrough: true }, ' £15'];
  expect(phone({ type: 'AdaptiveCard', body: [{ type: 'RichTextBlock', inlines }] }).shown).toBe(
    '(crossed out: £20) £15',
  );
});
