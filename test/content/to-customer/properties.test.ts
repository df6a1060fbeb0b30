import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readActivity } from '../../../src/content/cards/read-activity.js';
import { presets, validateCard } from '../../../src/content/index.js';
import { asPlainText } from '../../../src/content/to-customer/plain-text.js';
import { activitySchema } from '../../../src/directline/activity.js';
import { attached, breaches, phone, suggesting } from '../support.js';

const bits = [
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
  fc.array(fc.constantFrom(...bits), { maxLength: 14 }).map((parts) => parts.join('')),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('a', 'b', '1', '2', '09:00', '2027-02-03', 'https://x.example/a.png', 'long '.repeat(300)),
);
const odd = (usual) =>
  fc.oneof({ weight: 9, arbitrary: usual }, { weight: 1, arbitrary: fc.jsonValue({ maxDepth: 1 }) });
const some = (item, maxLength = 4) => odd(fc.array(item, { maxLength }));
const node = (types, fields) => fc.record({ type: fc.constantFrom(...types), ...fields }, { requiredKeys: ['type'] });
const texts = (...keys) => Object.fromEntries(keys.map((key) => [key, odd(words)]));
const id = fc.constantFrom('a', 'b', 'c');

const { adaptive } = fc.letrec((tie) => ({
  adaptive: fc.record({
    type: fc.constant('AdaptiveCard'),
    body: some(tie('element')),
    actions: some(tie('action'), 3),
  }),
  action: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'card' },
    node(['Action.Submit', 'Action.Submit', 'Action.Execute', 'Action.OpenUrl', 'Action.ToggleVisibility'], {
      ...texts('title', 'url', 'data'),
      targetElements: some(id),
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
        choices: some(fc.record(texts('title', 'value'))),
      },
    ),
    node(['Container', 'ColumnSet', 'Table'], {
      id,
      items: some(tie('element'), 2),
      columns: some(fc.record({ items: some(tie('element'), 2) }), 2),
      rows: some(fc.record({ cells: some(fc.record({ items: some(tie('element'), 1) }), 2) }), 2),
      fallback: tie('element'),
      selectAction: tie('action'),
    }),
  ),
}));
const button = node(['imBack', 'postBack', 'messageBack', 'openUrl', 'payment', 'call'], texts('title', 'value'));
const attachment = fc.oneof(
  { weight: 4, arbitrary: adaptive.map((content) => attached('adaptive', content)) },
  {
    weight: 1,
    arbitrary: fc
      .record({ ...texts('title', 'text'), buttons: some(button, 15) })
      .map((content) => attached('hero', content)),
  },
  { weight: 1, arbitrary: fc.record(texts('contentUrl', 'contentType', 'name', 'content')) },
);
const narrow = { ...presets.whatsapp, textLimit: 160, buttons: { max: 2, labelLimit: 8, textLimit: 60 } };
const channel = fc.constantFrom(...Object.values(presets), narrow);

it('no activity and no answer makes the renderer throw or exceed a limit', () => {
  const activities = fc.record({ text: odd(words), attachments: fc.array(attachment, { maxLength: 2 }) });
  const answers = fc.array(fc.oneof(fc.constantFrom('1', '2', 'skip', 'back', 'more', null), words), { maxLength: 8 });
  fc.assert(
    fc.property(activities, channel, answers, (activity, capabilities, typed) => {
      const chat = phone(activity, 'sms', { capabilities });
      // Called directly, since the renderer would hide a fault here behind its fallback.
      readActivity(activitySchema.parse(activity), chat.audience);
      for (const { content } of activity.attachments) validateCard(content);
      const check = () => {
        expect(breaches(chat.messages, capabilities)).toEqual([]);
        expect(chat.messages.flatMap((m) => breaches(asPlainText(m, chat.audience), capabilities))).toEqual([]);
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

it('every choice of any menu can be picked by the mark that it is shown with', () => {
  const labels = fc.array(
    fc.oneof(fc.nat(9).map(String), fc.lorem({ maxCount: 3 }), fc.constantFrom('A', 'b', '2.', '1. x')),
    { minLength: 1, maxLength: 12 },
  );
  fc.assert(
    fc.property(labels, (list) => {
      const lines = phone(suggesting('Pick', list)).shown.split('\n').slice(2, -1);
      const values = lines.map((line) => phone(suggesting('Pick', list)).type(line.split('.')[0]).toBot[0]?.text);
      expect(values).toEqual(list.map((_, at) => `value ${at + 1}`));
    }),
    { seed: 20_270_115, numRuns: 200 },
  );
});
