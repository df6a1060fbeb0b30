import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readActivity } from '../../../src/content/cards/read-activity.js';
import { presets, validateCard } from '../../../src/content/index.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { activitySchema } from '../../../src/directline/activity.js';
import { cardAttachment, limitViolations, phone } from '../support.js';

const fragments = [
  '*',
  '**',
  '_',
  '~',
  '`',
  '```',
  '[',
  '](',
  ')',
  '|',
  '|-|',
  '\n',
  '\r',
  ' ',
  '<b>',
  '<br>',
  '&#0;',
  '# ',
  '😀',
  'word',
  'https://x.example/a.png',
];
const words = fc.oneof(
  fc.array(fc.constantFrom(...fragments), { maxLength: 14 }).map((parts) => parts.join('')),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('a', 'b', '1', '2', '09:00', '2027-02-03', 'https://x.example/a.png', 'long '.repeat(300)),
);
const orAnyJson = (usual) =>
  fc.oneof({ weight: 9, arbitrary: usual }, { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 1 }) });
const listOf = (item, maxLength = 4) => orAnyJson(fc.array(item, { maxLength }));
const node = (types, fields) => fc.record({ type: fc.constantFrom(...types), ...fields }, { requiredKeys: ['type'] });
const texts = (...keys) => Object.fromEntries(keys.map((key) => [key, orAnyJson(words)]));
const id = fc.constantFrom('a', 'b', 'c');

const { adaptive } = fc.letrec((tie) => ({
  adaptive: fc.record({
    type: fc.constant('AdaptiveCard'),
    body: listOf(tie('element')),
    actions: listOf(tie('action'), 3),
  }),
  action: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'card' },
    node(['Action.Submit', 'Action.Submit', 'Action.Execute', 'Action.OpenUrl', 'Action.ToggleVisibility'], {
      ...texts('title', 'url', 'data'),
      targetElements: listOf(id),
    }),
    node(['Action.ShowCard'], { ...texts('title'), card: tie('adaptive') }),
  ),
  element: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'card' },
    node(
      [
        'TextBlock',
        'Image',
        'FactSet',
        'Other',
        ...['Text', 'Number', 'Date', 'Time', 'Toggle', 'ChoiceSet'].map((kind) => `Input.${kind}`),
      ],
      {
        ...texts('text', 'url', 'label', 'value', 'min', 'regex'),
        id,
        isVisible: fc.boolean(),
        isRequired: fc.boolean(),
        isMultiSelect: fc.boolean(),
        choices: listOf(fc.record(texts('title', 'value'))),
      },
    ),
    node(['Container', 'ColumnSet', 'Table'], {
      id,
      items: listOf(tie('element'), 2),
      columns: listOf(fc.record({ items: listOf(tie('element'), 2) }), 2),
      rows: listOf(fc.record({ cells: listOf(fc.record({ items: listOf(tie('element'), 1) }), 2) }), 2),
      fallback: tie('element'),
      selectAction: tie('action'),
    }),
  ),
}));
const button = node(['imBack', 'postBack', 'messageBack', 'openUrl', 'payment', 'call'], texts('title', 'value'));
const attachment = fc.oneof(
  { weight: 4, arbitrary: adaptive.map((content) => cardAttachment('adaptive', content)) },
  {
    weight: 1,
    arbitrary: fc
      .record({ ...texts('title', 'text'), buttons: listOf(button, 15) })
      .map((content) => cardAttachment('hero', content)),
  },
  { weight: 1, arbitrary: fc.record(texts('contentUrl', 'contentType', 'name', 'content')) },
);
const narrow = { ...presets.whatsapp, textLimit: 160, buttons: { max: 2, labelLimit: 8, textLimit: 60 } };
const channel = fc.constantFrom(...Object.values(presets), narrow);

it('no activity and no answer makes the renderer throw or exceed a limit', () => {
  const activities = fc.record({ text: orAnyJson(words), attachments: fc.array(attachment, { maxLength: 2 }) });
  const answers = fc.array(fc.oneof(fc.constantFrom('1', '2', 'skip', 'back', 'more', null), words), { maxLength: 8 });
  fc.assert(
    fc.property(activities, channel, answers, (activity, capabilities, typed) => {
      const chat = phone(activity, 'sms', { capabilities });
      // Called directly, since the renderer would hide an exception here behind its fallback.
      readActivity(activitySchema.parse(activity), chat.audience);
      for (const { content } of activity.attachments) validateCard(content);
      const check = () => {
        expect(limitViolations(chat.messages, capabilities)).toEqual([]);
        expect(chat.messages.flatMap((m) => limitViolations(asPlainText(m, chat.audience), capabilities))).toEqual([]);
      };
      check();
      for (const text of chat.prompt ? typed : []) {
        const first = chat.messages.at(-1)?.choices?.[0];
        if (text === null && first) expect(chat.tap(first).last.taken).toBe(true);
        else chat.type(text ?? '');
        check();
      }
    }),
    { seed: 20_270_115, numRuns: 600 },
  );
});
