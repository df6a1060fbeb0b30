import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { presets } from '../../../src/content/index.js';
import { card, cardAttachment, CHANNELS, limitViolations, phone, text, withSuggestedActions } from '../support.js';

const HOSTS = [
  'https://x.example',
  'HTTP://bücher.example:8080',
  'myapp://open',
  'www.x.example',
  'shop.example',
  '192.0.2.1',
];
const PIECES = [
  'a',
  'calçado',
  '商品',
  'طلب',
  '_b_',
  '__c__',
  '*d*',
  '~e~',
  '~~f~~',
  '(g)',
  '[0]',
  '&copy=1',
  '&reg',
  '%20',
  '–',
  'l’eau',
  '?q=',
  '#',
  '/',
  '-',
  '.h',
  '+',
  ',i',
  "'j",
];
const link = fc.oneof(
  {
    weight: 5,
    arbitrary: fc
      .tuple(fc.constantFrom(...HOSTS), fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }))
      .map(([host, pieces]) => `${host}/p${pieces.join('')}`),
  },
  { weight: 1, arbitrary: fc.constantFrom('first_last_@x.example', 'a+_b_@x.example', 'zoë_a_@bücher.example') },
);
const FORMS = [
  'L',
  'See L.',
  '(L)',
  '“L”',
  '**L**',
  '*L*',
  '_L_',
  '~~L~~',
  '**Go to L**, now',
  '_L is down_',
  '***L***',
  '`L`',
  '[Label](L)',
  '[L](L)',
  '**[Label](<L> "t")**',
  '<a href="L">Label</a>',
  '<b>L</b>',
  'It’s L – ok',
  '詳しくは L 、**確認**',
  '\n\n# L\n\n',
  '\n\n- L\n\n',
  '\n\n> L\n\n',
  '\n\n```sh\nget L\n```\n\n',
  '\n\n| a | b |\n|-|-|\n| L | c |\n\n',
  '\n\n<ol><li>L</li></ol>\n\n',
];
const filler = fc.constantFrom(
  '',
  'word '.repeat(9),
  '**bold words** ',
  '_a_ ',
  '~5 min ',
  '長い文です。'.repeat(5) + ' ',
);
const PLACES = [
  (markdown) => ({ text: markdown }),
  (markdown) => withSuggestedActions(markdown, ['Yes', 'No']),
  (markdown) => card([text(markdown, { weight: 'Bolder' })]),
  (markdown) => ({ attachments: [cardAttachment('hero', { text: markdown })] }),
  (markdown) => ({
    text: markdown,
    attachments: [{ contentType: 'image/png', contentUrl: 'https://f.example/a.png' }],
  }),
];
const narrow = (capabilities) => ({
  ...capabilities,
  textLimit: 90,
  buttons: capabilities.buttons && { ...capabilities.buttons, textLimit: 50 },
});
const channels = Object.values(presets).flatMap((capabilities) => [capabilities, narrow(capabilities)]);

/** Whether the text has the link with nothing after it that a phone would add to it. */
const holds = (shown, url) =>
  shown
    .split(url)
    .slice(1)
    .some((after) => /^(?:[.,;]?(?:\s|$)|[)"”])/.test(after));

describe('a link', () => {
  it('arrives byte for byte, from any markdown, in any place, on any channel', () => {
    const uses = fc.array(fc.tuple(filler, fc.constantFrom(...FORMS), link), { minLength: 1, maxLength: 4 });
    fc.assert(
      fc.property(uses, fc.constantFrom(...PLACES), fc.constantFrom(...channels), (list, place, capabilities) => {
        const markdown = list
          .map(([before, form, url]) => before + form.replace(/\bL\b|(?<=_)L|L(?=_)/g, () => url))
          .join(' ');
        const { shown, messages } = phone(place(markdown), 'sms', { capabilities });
        expect(
          list.map(([, , url]) => url).filter((url) => !holds(shown, url)),
          `${markdown}\n=>\n${shown}\n`,
        ).toEqual([]);
        expect(limitViolations(messages, capabilities)).toEqual([]);
      }),
      { seed: 20_270_115, numRuns: 600 },
    );
  });

  it.each(CHANNELS)('arrives from a label and from a button on %s', (channel) => {
    for (const url of ['https://x.example/a–b?c=_d_', 'whatsapp://send?text=*a*', 'sms:+15550100?body=a_b_']) {
      expect(phone(withSuggestedActions('It’s here', [url, 'No']), channel).shown).toContain(url);
      expect(phone(card([], [{ type: 'Action.OpenUrl', title: 'Open', url }]), channel).shown).toBe(`Open: ${url}`);
    }
  });

  it.each([
    ['https://loja.example/calçado?cor=_azul_'],
    ['https://x.example/?u=data:text/plain,abc'],
    ['_id is at https://x.example/?c=_blue_'],
    ['https://x.example/a\\_b?c&amp;d', 'https://x.example/a_b?c&d'],
    ['[A](https://x.example/a)[B](https://x.example/b)', 'A (https://x.example/a) B (https://x.example/b)'],
    ['https://x.example/a<br>b', 'https://x.example/a\nb'],
    ['<https://x.example/a>です', 'https://x.example/a です'],
    ['**https://x.example/a**です', 'https://x.example/a です'],
    ['https://x.example/aを**確認**', 'https://x.example/aを確認'],
    ['~~https://old.example/a~~ https://new.example', '(crossed out: https://old.example/a) https://new.example'],
  ])('in %j is kept apart from what is around it', (source, expected = source) => {
    expect(phone({ text: source }).shown).toBe(expected);
  });
});
