import { Command } from 'commander';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { builtInAdapters } from '../../../adapters/index.js';
import { addCardCommands } from '../../../src/cli/card.js';
import { UsageError } from '../../../src/cli/errors.js';
import { ENUMS, SHAPES } from '../../../src/content/cards/adaptive/schema.js';
import { CardError, expandCard, presets, renderCard, validateCard } from '../../../src/content/index.js';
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
  ])('finds fault %# with its path', (source, path, message) => {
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

  it('is broken by only those samples that really break it', async () => {
    const faulty = (await samples())
      .filter(
        ([file, source]) => !file.includes('Templates') && validateCard(source).some(({ rule }) => rule === 'schema'),
      )
      .map(([file]) => file.split(/[\\/]/).pop());
    expect(faulty).toEqual(['AdaptiveCard.Authentication.json', 'FlightUpdateTable.json', 'InputsWithValidation.json']);
  });
});

describe('the library', () => {
  it('expands a template, and leaves the data as text', async () => {
    const expanded = await expandCard(card([text('${name}', { $data: '${people}' })]), {
      people: [{ name: 'Ada' }, { name: '${x}' }],
      x: 1,
    });
    expect(expanded.body.map((block) => block.text)).toEqual(['Ada', '${x}']);
  });

  it.each([
    [card([]), { channel: 'fax' }, 'Unknown channel'],
    [card([]), { channel: 'sms', locale: 'en_US' }, 'Unknown locale'],
    [card([]), { channel: 'sms', timeZone: 'Mars' }, 'Unknown time zone'],
    [{ name: 'x' }, { channel: 'sms' }, 'Expected a card'],
  ])('refuses wrong input %# with its cause', async (source, options, message) => {
    await expect(renderCard(source, options)).rejects.toSatisfy(
      (error) => error instanceof CardError && error.message.includes(message),
    );
  });

  it("previews LINE with the adapter's own limits", () => {
    expect(builtInAdapters.line.transports.line).toMatchObject(presets.line);
  });
});

describe('the card commands', () => {
  const folder = mkdtempSync(join(tmpdir(), 'cards-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const file = (name, content) => {
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
    return join(folder, name);
  };
  async function run(...words) {
    const program = new Command().exitOverride();
    addCardCommands(program);
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    try {
      await program.parseAsync(['card', ...words], { from: 'user' });
      return { output: write.mock.calls.map(([chunk]) => chunk).join(''), code: process.exitCode ?? 0 };
    } finally {
      write.mockRestore();
      process.exitCode = undefined;
    }
  }

  it('render a template with its data, as text or as JSON', async () => {
    const words = ['render', file('t.json', card([text('Hi **${name}**')])), '--data', file('d.json', { name: 'Ada' })];
    expect((await run(...words, '--channel', 'sms')).output).toBe('--- Message 1 of 1 ---\nHi Ada\n');
    expect(JSON.parse((await run(...words, '--channel', 'whatsapp', '--json')).output)).toEqual({
      messages: [{ type: 'text', text: 'Hi *Ada*' }],
    });
  });

  it('validate a card, also inside an activity, and fail on a finding', async () => {
    const activity = { attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content: card([]) }] };
    expect(await run('validate', file('ok.json', card([text('a')])))).toMatchObject({ code: 0 });
    expect(await run('validate', file('bad.json', activity))).toEqual({
      code: 1,
      output: '$.attachments[0].content.body: The body is empty. Add an element.\n',
    });
  });

  it('call an unreadable file wrong usage', async () => {
    await expect(run('validate', join(folder, 'none.json'))).rejects.toThrow(UsageError);
    await expect(run('render', file('x.json', '{'), '--channel', 'sms')).rejects.toThrow(/x\.json\. It is not JSON/);
  });
});
