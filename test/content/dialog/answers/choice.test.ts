import { describe, expect, it } from 'vitest';
import { pickedText } from '../../support.js';

describe('typed choices', () => {
  it.each([
    ['gate 1', 'value 2'],
    ['2.', 'value 2'],
    [' #2 ', 'value 2'],
    ['2) Gate 1', 'value 2'],
    ['２', 'value 2'],
    ['٢', 'value 2'],
    ['2️⃣', 'value 2'],
    ['GATE 7!', 'value 3'],
    ['I have 3 bags', undefined],
    ['3 bags', undefined],
    ['2.5', undefined],
    ['-2', undefined],
    ['7', undefined],
    ['gate', undefined],
  ])('take %j as %s', (typed, value) => expect(pickedText(['Gate 3', 'Gate 1', 'Gate 7'], typed)).toBe(value));

  it('match without accents and emoji, unless that would be a guess', () => {
    expect(pickedText(['☕ Café', 'Tea'], 'cafe')).toBe('value 1');
    expect(['c#', 'c'].map((typed) => pickedText(['C++', 'C#'], typed))).toEqual(['value 2', undefined]);
  });
});
