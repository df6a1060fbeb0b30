import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { presets } from '../../../src/content/index.js';
import { phone, withSuggestedActions } from '../support.js';

const parts = (text, textLimit, channel = 'whatsapp') =>
  phone({ text }, channel, { capabilities: { ...presets[channel], textLimit } }).messages.map(
    (message) => message.text,
  );

describe('formatting at a split', () => {
  it.each([
    ['**one two three four**', ['*one two*', '*three four*']],
    ['`one two three four`', ['`one two`', '`three four`']],
    ['**_one two three_**', ['*_one two_*', '*_three_*']],
    ['```\nif a:\n  b\n```', ['```if a:```', '```  b```']],
    ['**長い文章がここに続いています**', ['*長い文章がここに続い*', '*ています*']],
  ])('is closed and reopened in %j', (source, expected) => {
    expect(parts(source, 12).map((part) => part.trimEnd())).toEqual(expected);
  });

  it('gives way to a link that fits only without it', () => {
    const link = 'https://x.example/abcdef';
    expect(parts(`\`\`\`\na\n${link}\nb\n\`\`\``, link.length)).toEqual(['```a```', link, '```b```']);
  });

  it('is whole in the text above buttons', () => {
    const code = Array.from({ length: 200 }, (_, at) => `line ${at}`);
    const { messages } = phone(withSuggestedActions(`\`\`\`\n${code.join('\n')}\n\`\`\``, ['OK']), 'whatsapp');
    expect(messages.map(({ text }) => text)).toEqual([`\`\`\`${code.slice(0, -1).join('\n')}\`\`\``, '```line 199```']);
  });

  it('leaves every word in its style and every part within the limit', () => {
    const MARKS = { '': '', '**': '*', _: '_', '~~': '~', '`': '`', '```': '```' };
    const runs = fc.array(fc.tuple(fc.constantFrom(...Object.keys(MARKS)), fc.integer({ min: 1, max: 25 })), {
      minLength: 1,
      maxLength: 6,
    });
    fc.assert(
      fc.property(runs, fc.integer({ min: 26, max: 80 }), (list, limit) => {
        const source = list.map(([mark, count]) => mark + Array(count).fill('word').join(' ') + mark).join(' ');
        const sent = parts(source, limit);
        const styles = sent.flatMap((part) =>
          [...part.matchAll(/(```|[*_~`])(.+?)\1|\S+/g)].flatMap(([all, mark = '', inside = all]) =>
            inside
              .trim()
              .split(' ')
              .map((word) => mark + word),
          ),
        );
        expect(styles).toEqual(list.flatMap(([mark, count]) => Array(count).fill(`${MARKS[mark]}word`)));
        expect(sent.filter((part) => part.length > limit)).toEqual([]);
      }),
      { seed: 20_270_115, numRuns: 150 },
    );
  });
});
