import { expect, test } from 'vitest';
import { check, outcomes } from './checker.js';
import { kindsFor, planFaults } from './faults.js';
import { SeededRandom } from './random.js';

const nothing = { expected: [], arrived: [] };
const checkArrivals = (direction, arrived, faults = [], expected = [['a'], ['b']]) =>
  check({
    customers: new Map([['ada', { toBot: nothing, toCustomer: nothing, [direction]: { expected, arrived } }]]),
    faults,
  });
const post = (text, at, more) => ({ text, at, thread: 'one', attempt: 1, ...more });
const send = (text, at, sender = 'x', more = {}) => ({ text, at, sender, ...more });
const fault = (kind, process, from, until = from + 10) => ({ kind, process, from, until });

test('it passes what arrives once and in order, and messages sent together in either order', () => {
  expect(checkArrivals('toBot', [post('a', 1), post('b', 2)]).passed).toBe(true);
  expect(checkArrivals('toBot', [post('b', 1), post('a', 2)], [], [['a', 'b']]).passed).toBe(true);
});

test.each([
  ['lost', ['b'], [post('a', 1)]],
  ['reordered', ['a'], [post('b', 1), post('a', 2)]],
  ['reordered', ['a'], [post('a', 1, { responseFailed: true }), post('b', 2), post('a', 3, { attempt: 2 })]],
  ['split', ['ada'], [post('a', 1), post('b', 2, { thread: 'two' })]],
  ['stray', ['c'], [post('a', 1), post('b', 2), post('c', 3)]],
])('it finds what is %s', (finding, found, arrived) => {
  expect(checkArrivals('toBot', arrived)).toMatchObject({ passed: false, [finding]: found });
});

const sentTwice = [send('a', 10_000), send('a', 40_000, 'y'), send('b', 41_000, 'y')];
const postedTwice = [post('a', 10_000), post('a', 40_000, { attempt: 2 }), post('b', 41_000)];
const longFreeze = fault('freeze', 'x', 0, 20_000);

test.each([
  ['botError', 'toBot', [post('a', 1, { responseFailed: true }), ...postedTwice.slice(1)], []],
  ['latePost', 'toBot', [post('a', 15_000, { attempt: 2 }), post('b', 16_000), post('a', 20_010)], [longFreeze]],
  ['lostAnswer', 'toCustomer', [send('a', 1, 'x', { responseFailed: true }), ...sentTwice.slice(1)], []],
  ['unrecordedSend', 'toCustomer', sentTwice, [fault('kill', 'x', 10_005)]],
  ['unrecordedSend', 'toCustomer', sentTwice, [fault('outage', undefined, 10_005, 20_000), fault('stop', 'x', 18_000)]],
  ['lateSend', 'toCustomer', [send('a', 17_000, 'y'), send('b', 18_000, 'y'), send('a', 20_010)], [longFreeze]],
])('it traces a duplicate to %s', (outcome, direction, arrived, faults) => {
  expect(checkArrivals(direction, arrived, faults)).toMatchObject({ passed: true, traced: { [outcomes[outcome]]: 1 } });
});

test.each([
  ['a crash, for a post', 'toBot', postedTwice, fault('kill', 'x', 10_005)],
  ['the death of another node', 'toCustomer', sentTwice, fault('kill', 'z', 10_005)],
  ['a death long after the send', 'toCustomer', sentTwice, fault('kill', 'x', 25_000)],
  ['an orderly stop', 'toCustomer', sentTwice, fault('stop', 'x', 10_005)],
  ['a freeze shorter than the lease', 'toCustomer', sentTwice, fault('freeze', 'x', 10_005, 14_000)],
  ['an outage of the store', 'toCustomer', sentTwice, fault('outage', undefined, 10_005, 30_000)],
])('it does not explain a duplicate by %s', (_, direction, arrived, record) => {
  expect(checkArrivals(direction, arrived, [record])).toMatchObject({ passed: false, untraced: ['a'] });
});

test('a seed fixes the faults, and every kind comes before any comes again', () => {
  const kinds = kindsFor('postgres');
  const plan = (seed) => planFaults({ faults: kinds.length, nodes: 3, kinds }, new SeededRandom(seed));
  expect(plan(1)).toEqual(plan(1));
  expect(plan(1)).not.toEqual(plan(2));
  expect(new Set(plan(1).map(({ kind }) => kind))).toEqual(new Set(kinds));
});
