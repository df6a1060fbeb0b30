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
