import { describe, expect, it } from 'vitest';
import { ENUMS, SHAPES } from '../../../src/content/cards/adaptive/schema.js';
import { validateCard } from '../../../src/content/index.js';
import { dataFolder, readData } from '../../support/data.js';
import { card, samples, text } from '../support.js';

describe('validating', () => {
  const input = { type: 'Input.Text', id: 'a' };
  it.each([
    [[], '$', 'A card is a JSON object'],
    [card([]), '$.body', 'empty'],
    [card([text('a')], [], { version: '1.9' }), '$.version', '"1.0" to "1.6"'],
    [card([{ type: 'TextBlock' }]), '$.body[0].text', 'needs "text"'],
    [card([{ type: 'Textblock' }]), '$.body[0].type', 'Did you mean "TextBlock"?'],
    [card([text('a', { wrap: 'yes' })]), '$.body[0].wrap', 'Expected boolean, found string'],
    [card([text('a', { size: 'huge' })]), '$.body[0].size', 'Expected one of'],
    [card([text('a', { colour: 'good' })]), '$.body[0].colour', 'Did you mean "color"?'],
    [card([{ type: 'Table' }], [], { version: '1.4' }), '$.body[0]', 'Table needs version 1.5'],
    [card([{ ...input, label: 'A' }], [], { version: '1.2' }), '$.body[0].label', 'needs version 1.3'],
    [card([input, input]), '$.body[1].id', 'Another input'],
    [card([{ ...input, regex: '(' }]), '$.body[0].regex', 'not a valid'],
    [card([text('é'.repeat(14_000))]), '$', '28 KB'],
  ])('finds error %# with its path', (source, path, message) => {
    expect(validateCard(source)).toMatchObject([{ path, message: expect.stringContaining(message) }]);
  });

  it('accepts a newer or unknown element that has a fallback', () => {
    const body = [
      { type: 'Table', fallback: 'drop' },
      { type: 'Graph', fallback: text('a', { size: 'LARGE' }) },
    ];
    expect(validateCard(card(body, [], { version: '1.2' }))).toEqual([]);
  });
});

describe.skipIf(!dataFolder)("Microsoft's published schema", () => {
  it('agrees with our table on every property, version, required key and enumeration', () => {
    const { definitions } = readData('adaptive-cards', 'schemas', '1.6.0', 'adaptive-card.json');
    const named = ({ $ref }) => definitions[$ref.split('/').pop()];
    const chain = (shape) => [...(shape.allOf ?? []).flatMap((parent) => chain(named(parent))), shape];
    const enums = Object.values(ENUMS).map((words) => words.toLowerCase());
    for (const [name, definition] of Object.entries(definitions)) {
      if (/^(Extendable|ImplementationsOf)\./.test(name)) continue;
      const shape = [definition, ...(definition.anyOf ?? [])].find((one) => one.properties || one.enum);
      if (shape.enum) {
        expect(enums).toContain(shape.enum.join(' ').toLowerCase());
        continue;
      }
      const ours = SHAPES.get(name);
      expect([name, ours.since]).toEqual([name, definition.version ?? shape.version ?? '1.0']);
      for (const { properties, required = [] } of chain(shape)) {
        for (const [key, { version }] of Object.entries(properties).filter(([key]) => key !== 'type')) {
          const property = ours.properties.get(key.replace('?', ''));
          expect(property, `${name}.${key}`).toMatchObject({
            ...(version && { since: version }),
            ...(required.includes(key) && { required: true }),
          });
        }
      }
    }
  });

  it('is reported as violated only for the samples that are invalid', async () => {
    const invalid = (await samples())
      .filter(
        ([file, source]) => !file.includes('Templates') && validateCard(source).some(({ rule }) => rule === 'schema'),
      )
      .map(([file]) => file.split(/[\\/]/).pop());
    expect(invalid).toEqual([
      'AdaptiveCard.Authentication.json',
      'FlightUpdateTable.json',
      'InputsWithValidation.json',
    ]);
  });
});
