import fc from 'fast-check';
import { expect, it } from 'vitest';
import { renderContext, renderText, renderValue, usesPath } from '../../src/config/template.js';

const scope = {
  customer: { name: 'ABC', phone: '+44 (7700) 900-123' },
  message: { text: 'lower({{customer.name}}) "$&"' },
  raw: { empty: '', zero: 0, no: false, list: [{ 'wa-id': 7 }] },
};

it.each([
  ['Hi {{ customer.name }}!', 'Hi ABC!'],
  ['[{{customer.age}}]', '[]'],
  ["{{customer.age | 'a | b }}'}}", 'a | b }}'],
  ['{{raw.empty | "it\'s"}}', "it's"],
  ["{{coalesce(customer.age, raw.empty, 'x, y')}}", 'x, y'],
  ["{{raw.zero | 'x'}} {{raw.no | 'x'}}", '0 false'],
  ['{{raw.list.0.wa-id}} {{raw.list[0]}}', '7 {"wa-id":7}'],
  ['normalizePhone({{customer.phone}})', '447700900123'],
  ["id-upper('a)b')-lower( {{customer.name}} )", 'id-A)B-abc'],
  ['{{lower(customer.name)}}', 'abc'],
  ["upper({{customer.age | 'none'}})", 'NONE'],
  ["sha1('abc')", 'a9993e364706816aba3e25717850c26c9cd0d89d'],
  ['sha256(lower({{customer.name}}))', 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'],
  ["sha512('abc')", expect.stringMatching(/^ddaf35a193617aba[0-9a-f]{112}$/)],
  ['sha256({{customer.age}})', ''],
  ["Lower('A') flower({{customer.name}}) toString('a')", "Lower('A') flower(ABC) toString('a')"],
  ['{{md5(customer.name)}} {{}} {{open', '{{md5(customer.name)}} {{}} {{open'],
  ['lower(case)', 'lower(case)'],
  ['{{message.text}}', scope.message.text],
  ['{{customer.constructor}}{{customer.__proto__}}{{customer.name.length}}', ''],
])('renders %s', (template, text) => {
  expect(renderText(template, scope)).toEqual(text);
});

it('keeps the type of a placeholder that is a whole value', () => {
  const template = {
    a: ['{{raw.zero}}', '{{raw.list}}', '{{gone}}', 'x{{gone}}', '{{raw.empty}}', ''],
    b: true,
    c: null,
  };
  expect(renderValue(template, scope)).toEqual({ a: [0, scope.raw.list, null, 'x', '', ''], b: true, c: null });
});

it('drops context keys that come out empty', () => {
  const templates = { Name: '{{customer.name}}', Age: '{{customer.age}}', Both: '{{a}} {{b}}', Zero: '{{raw.zero}}' };
  expect(renderContext(templates, scope)).toEqual({ Name: 'ABC', Zero: '0' });
});

it('tells which paths are read', () => {
  const templates = { a: ['lower({{gone | raw.id}})', 'customer.name', "{{'message'}}"], b: '{{channel}}' };
  const roots = ['raw', 'raw.other', 'ra', 'customer', 'message', 'channel.name'];
  expect(roots.filter((root) => usesPath(templates, root))).toEqual(['raw', 'channel.name']);
});

it("leaves a customer's text as it is, whatever it holds", () => {
  const piece = fc.oneof(
    fc.constantFrom('{{', '}}', 'text', 'lower(', ')', "'", '"', '\\', '$&'),
    fc.string({ unit: 'binary' }),
  );
  const texts = fc.array(piece).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(texts, (text) => {
      expect(renderValue(['{{text}}', '<{{text}}>'], { text })).toEqual([text, `<${text}>`]);
    }),
    { seed: 1 },
  );
});
