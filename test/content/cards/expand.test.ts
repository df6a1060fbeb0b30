import { expect, it } from 'vitest';
import { expandCard } from '../../../src/content/index.js';
import { card, text } from '../support.js';

it('expands a template, and leaves the data as text', async () => {
  const expanded = await expandCard(card([text('${name}', { $data: '${people}' })]), {
    people: [{ name: 'Ada' }, { name: '${x}' }],
    x: 1,
  });
  expect(expanded.body.map((block) => block.text)).toEqual(['Ada', '${x}']);
});

const DATA = { name: null, user: null, order: { note: null }, zero: 0, no: false, tags: ['a', null, 'b'] };

it.each([
  ['Hi ${name}', 'Hi '],
  ['${name}', ''],
  ['${order.note}|${user.address.town}|${user[0]}|${tags[1]}', '|||'],
  ['${toUpper(name)}|${formatNumber(name, 2)}|${count(user)}', '||0'],
  ["${coalesce(user.name, 'you')} ${if(name, 'y', 'n')}", 'you n'],
  ['${zero} ${no} ${tags}', '0 false a,b'],
  ['Hi ${nmae}', 'Hi ${nmae}'],
  ['Use `code` ${zero}', 'Use `code` 0'],
])('fills %j', async (template, expected) => {
  expect((await expandCard(card([text(template)]), DATA)).body[0].text).toBe(expected);
});

it('keeps null as null for conditions and for the data of an action', async () => {
  const body = [text('hidden', { $when: '${name != null}' }), text('<${id}>', { $data: '${rows}' })];
  const actions = [{ type: 'Action.Submit', data: { text: '${name}' } }];
  const expanded = await expandCard(card(body, actions), { name: null, rows: [{ id: 1 }, null] });
  expect([expanded.body.map((block) => block.text), expanded.actions[0].data]).toEqual([['<1>', '<>'], { text: null }]);
});

const rows = Array.from({ length: 400 }, (_, id) => ({ id }));
const repeated = (item) => ({ type: 'Container', $data: '${$root.rows}', items: [item] });

it.each([
  ['nested $data', repeated(repeated(repeated(text('${id}')))), /takes more than 100000 steps.*fewer rows/],
  ['a long text in every row', repeated(text('${$root.long}')), /more than 500000 characters/],
  ['a large value in every row', repeated({ type: 'FactSet', facts: '${$root.rows}' }), /more than 20000 values/],
  [
    'a loop within a loop',
    text('${count(select(rows, a, count(select($root.rows, b, count(select($root.rows, c, c))))))}'),
    /more than 1000 ms/,
  ],
  ['a text replaced by itself', text("${count(split(replace(long, 'x', long), ''))}"), /too much of replace/],
  ['a long separator', text('${length(join(range(0, 10000), long))}'), /too much of join/],
  ['a list of long texts', text('${length(string(select(rows, r, $root.long)))}'), /more than 500000 characters/],
  ['a long text around an expression', text(`\${long} ${'word '.repeat(90_000)}`), /more than 50000 characters/],
  ['too many expressions', text('${long}'.repeat(2001)), /more than 2000 expressions/],
])('refuses %s', async (_, element, message) => {
  await expect(expandCard(card([element]), { rows, long: 'x'.repeat(100_000) })).rejects.toThrow(message);
});

it('does not build a range of a billion', async () => {
  const outcome = await expandCard(card([text('${count(range(0, 1000000000))}')]), {}).catch((error) => error.message);
  expect(JSON.stringify(outcome)).toMatch(/range/);
});

it('still replaces and joins', async () => {
  const template = card([text("${replace(name, 'a', 'o')} ${join(range(1, 3), ', ', ' and ')}")]);
  expect((await expandCard(template, { name: 'Ada' })).body[0].text).toBe('Ado 1, 2 and 3');
});

it('expands a table of 400 rows', async () => {
  expect((await expandCard(card([repeated(text('Row ${id}'))]), { rows })).body).toHaveLength(400);
});
