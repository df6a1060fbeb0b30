import { expect, test } from 'vitest';
import { breakingChanges } from './compare.js';

const text = { type: "'text'", text: 'string' };
const tap = { type: "'tap'", id: 'string' };
const call = (parameters) => ({ ...parameters, '(result)': 'string' });

test.each([
  ['an optional member', 'input', { a: 'string' }, { a: 'string', 'b?': 'string' }],
  ['a member that is no longer required', 'input', { a: 'string' }, { 'a?': 'string' }],
  ['a required member of a new section', 'input', {}, { 'a?': { b: 'string' } }],
  ['a new member', 'output', { a: 'string' }, { a: 'string', b: 'string' }],
  ['a new listed value', 'output', "'a'", "'a', 'b'"],
  ['a new member of a union', 'output', text, [tap, text]],
  ['any text in place of listed values', 'input', "'a', 'b'", 'maxLength=9, string'],
  ['looser limits', 'input', 'maxLength=9, minLength=2, string', 'maxLength=10, string'],
  ['a list as well as one value', 'input', 'string', ['maxItems=9, string', { '(Array)': 'string' }]],
  ['a value that is no longer null', 'output', 'null, string', 'string'],
  ['an optional parameter', 'output', call({}), call({ '(argument 1)?': 'string' })],
  ["a further argument for the user's function", 'input', call({}), call({ '(argument 1)': 'string' })],
  ['a new phrase', 'input', { phrases: { a: 'string' } }, { phrases: { a: 'string', b: 'string' } }],
])('allowed: %s (%s)', (_, direction, released, current) => {
  expect(breakingChanges(released, current, direction, 'x')).toEqual([]);
});

test.each([
  ['x.a.b is gone', 'either', { a: { 'b?': 'string' } }, { a: { 'c?': 'string' } }],
  ['x.phrases.a is gone', 'input', { phrases: { a: 'string' } }, { phrases: { b: 'string' } }],
  ['x: string is gone', 'input', 'string', 'number'],
  ['x: string is gone', 'input', 'string', "'a'"],
  ["x: 'b' is gone", 'input', "'a', 'b'", "'a'"],
  ['x: default=50 is gone', 'input', 'default=50, integer', 'default=20, integer'],
  ['x: maxLength=8 is new', 'input', 'maxLength=9, string', 'maxLength=8, string'],
  ['x: minimum=1 is new', 'input', 'integer', 'integer, minimum=1'],
  ['x: null is new', 'output', 'string', 'null, string'],
  ['x: is now string', 'input', { a: 'string' }, 'string'],
  ['x.a is newly required', 'input', { 'a?': 'string' }, { a: 'string' }],
  ['x.b is newly required', 'input', { a: 'string' }, { a: 'string', b: 'string' }],
  ['x.a may now be absent', 'output', { a: 'string' }, { 'a?': 'string' }],
  ['x(argument 1) is newly required', 'output', call({}), call({ '(argument 1)': 'string' })],
  ['x(request).a is newly required', 'output', { '(request)': {} }, { '(request)': { a: 'string' } }],
  ["x['tap'].id is gone", 'output', [text, tap], [text, { type: "'tap'", key: 'string' }]],
])('reported: %s (%s)', (message, direction, released, current) => {
  expect(breakingChanges(released, current, direction, 'x')).toEqual([message]);
});
