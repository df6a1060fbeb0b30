import { JSDOM } from 'jsdom';
import { createRequire } from 'node:module';
import { describe, expect, it } from 'vitest';
import { currentQuestion } from '../../../src/content/dialog/form.js';
import { choiceId } from '../../../src/content/layout/choice-ids.js';
import { dataFolder } from '../../support/data.js';
import {
  answerFor,
  card,
  CHANNELS,
  limitViolations,
  phone,
  PROMPT_ID,
  samples,
  submit,
  visibleText,
} from '../support.js';

const cards = await samples();

/** Answers every question of the open form, and gives the answers by input id. */
function fillIn(chat, { skipping = false, seen = [] } = {}) {
  const answers = new Map();
  while (chat.progress?.form) {
    const { field } = currentQuestion(chat.prompt, chat.progress);
    for (let page = 0; chat.shown.includes('Reply MORE') && page < 50; page++) seen.push(...chat.type('more').messages);
    // Microsoft's renderer will not submit an empty number that has a range, though it is optional.
    const skips = skipping && !field.required && (field.min ?? field.max) === undefined;
    const { typed, value } = answerFor(field);
    if (!skips) answers.set(field.id, value);
    seen.push(...chat.type(skips ? 'skip' : typed).messages);
    if (chat.progress?.form?.misses) throw new Error(`${field.id} refused ${typed}: ${chat.shown}`);
  }
  return answers;
}

/** Goes through every menu by typing, and gives all that was shown and the options that were reached. */
function explore(source, channel) {
  const seen = [];
  const reached = [];
  const visit = (path) => {
    const chat = phone(source, channel);
    if (path.length > 0) chat.type(...path);
    seen.push(...chat.messages);
    if (chat.progress?.form) fillIn(chat, { seen });
    if (chat.toBot.length > 0) return reached.push(chat.toBot[0]);
    if (!chat.prompt || (chat.progress?.trail.length ?? 0) < path.length) return;
    const count = chat.messages.at(-1).choices?.filter(({ id }) => !id.endsWith('back')).length;
    const numbered = chat.shown
      .split('\n\n')
      .at(-1)
      .match(/^\d+\. /gm)?.length;
    for (let number = 1; number <= (count ?? numbered); number++) visit([...path, String(number)]);
  };
  visit([]);
  return { seen, reached };
}

/** Every object of a card, except the fallbacks and what only a client reads. */
const nodesOf = (node) =>
  typeof node !== 'object' || node === null
    ? []
    : [
        node,
        ...Object.entries(node).flatMap(([key, child]) =>
          ['fallback', 'data', 'refresh', 'captionSources'].includes(key) ? [] : nodesOf(child),
        ),
      ];

describe.skipIf(!dataFolder)("Microsoft's samples", () => {
  it('are all there', () => expect(cards).toHaveLength(66));

  it.each(cards)('%s keeps every word and action, within the limits of each channel', (_, source) => {
    const nodes = nodesOf(source);
    const words = nodes
      .flatMap((node) => [
        node.text,
        node.title,
        node.label,
        node.placeholder,
        !node.type && node.title && !nodes.some((n) => n.choices?.includes(node)) && node.value,
        ...(node.inlines ?? []),
      ])
      .filter((value) => typeof value === 'string')
      .flatMap((value) => value.replace(/\{\{.*?\}\}/g, '').match(/[\p{L}\d]+/gu) ?? []);
    const submits = nodes.filter(
      ({ type, isEnabled }) => /^Action\.(Submit|Execute)$/.test(type) && isEnabled !== false,
    );
    // The only action of a form is triggered by its last answer, so its title is not shown.
    const titles = submits.flatMap(({ title = '' }) => title.match(/[\p{L}\d]+/gu) ?? []);
    const hasInputs = nodes.some(({ type }) => type?.startsWith('Input.'));

    for (const channel of CHANNELS) {
      const { seen, reached } = explore(source, channel);
      const shown = visibleText(seen);
      expect(
        seen.flatMap((message) => limitViolations([message], phone(source, channel).audience.capabilities)),
      ).toEqual([]);
      expect(words.filter((word) => !shown.includes(word) && !(hasInputs && titles.includes(word)))).toEqual([]);
      expect(nodes.filter(({ type, url }) => type === 'Action.OpenUrl' && !shown.includes(url))).toEqual([]);
      expect(shown).not.toMatch(/undefined|\[object|data:image|\{\{|could not be shown/);
      for (const { data } of submits) {
        const expected = typeof data === 'string' ? { text: data } : { value: expect.objectContaining(data ?? {}) };
        expect(reached).toContainEqual(expect.objectContaining(expected));
      }
    }
  });
});

describe("the bot gets what Microsoft's renderer submits", () => {
  const { window } = new JSDOM('<!doctype html><body></body>', { pretendToBeVisual: true });
  const browserGlobals = Object.getOwnPropertyNames(window).filter((name) =>
    /^(window|document|Node|Element|HTML\w+)$/.test(name),
  );
  for (const name of browserGlobals) globalThis[name] = window[name];
  const microsoft = createRequire(import.meta.url)('adaptivecards/dist/adaptivecards.js');
  microsoft.AdaptiveCard.onProcessMarkdown = () => {};

  /** Sets the renderer's own controls, presses each submit button, and gives what each sends. */
  function inBrowser(source, answers) {
    const rendered = new microsoft.AdaptiveCard();
    rendered.parse(structuredClone({ ...source, version: '1.6' }));
    rendered.hostConfig = new microsoft.HostConfig({
      actions: { maxActions: 100, preExpandSingleShowCardAction: false },
    });
    window.document.body.replaceChildren(rendered.render());
    const actionsOf = (shown) =>
      shown.getAllActions().flatMap((action) => [action, ...(action.card ? actionsOf(action.card) : [])]);
    const actions = actionsOf(rendered);
    for (const { card: inner } of actions) if (inner) window.document.body.append(inner.render());
    for (const input of rendered.getAllInputs().filter(({ id }) => answers.has(id))) {
      const value = answers.get(input.id);
      const controls = [...input.renderedElement.querySelectorAll('input, textarea, select')];
      for (const control of controls) {
        if (input instanceof microsoft.ToggleInput) control.checked = value === input.valueOn;
        else if (/checkbox|radio/.test(control.type))
          control.checked = (input.isMultiSelect ? value.split(',') : [value]).includes(control.value);
        else if (input.style === 'filtered')
          control.value = input.choices.find((choice) => choice.value === value).title;
        else control.value = value;
      }
    }
    const sent = [];
    rendered.onExecuteAction = (action) => sent.push([action.title ?? action.tooltip, action.data ?? {}]);
    for (const action of actions) if (action instanceof microsoft.SubmitActionBase) action.execute();
    return sent;
  }

  const input = (id, more = {}) => ({ type: 'Input.Text', id, label: id, ...more });
  const showCard = (title, body, actions) => ({ type: 'Action.ShowCard', title, card: card(body, actions) });
  const choices = ['a', 'b', 'c'].map((value) => ({ title: `Choice ${value}`, value }));
  const own = card(
    [
      input('clash'),
      input('shared'),
      input('hidden', { isVisible: false, value: 'kept' }),
      { type: 'Input.Number', id: 'zero', value: 0 },
      { type: 'Input.Toggle', id: 'off', title: 'Off', valueOn: 'y', valueOff: 'n' },
      { type: 'Input.ChoiceSet', id: 'several', isMultiSelect: true, value: 'c,b,x', choices },
      { type: 'Input.ChoiceSet', id: 'stray', value: 'x', style: 'expanded', choices },
    ],
    [
      submit('Outer', { clash: 1, typed: [true, null] }),
      submit('Cancel', { cancel: true }, { associatedInputs: 'None' }),
      showCard('One', [input('shared', { value: 'inner' }), input('one')], [submit('Inner')]),
      showCard('Two', [input('two')], [submit('Sibling')]),
    ],
  );
  const forms = [['defaults, clashes and nested cards', own], ...cards].filter(
    ([, source]) => phone(source).prompt?.fields.length > 0,
  );

  it.each(forms)('for %s', (_, source) => {
    for (const [option, { action, label }] of phone(source).prompt.options.entries()) {
      if (action.type !== 'submit') continue;
      for (const skipping of [false, true]) {
        const chat = phone(source).tap({ id: choiceId(PROMPT_ID, { type: 'option', option }) });
        const answers = fillIn(chat, { skipping });
        const sent = inBrowser(source, answers).filter(([title]) => label === title || label.startsWith(`${title} (`));
        expect(sent.map(([, data]) => data)).toContainEqual(chat.value);
      }
    }
  });
});
