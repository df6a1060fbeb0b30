import { apart, paragraph } from '../document/blocks.js';
import type { Block, Progress, Prompt } from '../document/model.js';
import { plain } from '../document/rich.js';
import { fill, says, shownWord, wordToType } from '../language/wording.js';
import { choiceId } from '../layout/choice-ids.js';
import { browse, labelFinder, pickOne } from './answers/choice.js';
import { continueForm, questionsOf } from './form.js';
import type { Dialogue, Turn } from './turn.js';

/** The indexes of the options in some sections. */
const optionsIn = ({ options }: Prompt, sections: number[]) =>
  options.flatMap(({ section }, index) => (sections.includes(section) ? [index] : []));

const labelsOf = ({ options }: Prompt, indexes: number[]) => indexes.map((index) => options[index]?.label ?? '');

function presentMenu(prompt: Prompt, { trail }: Progress): number[] {
  const action = prompt.options[trail?.at(-1) ?? -1]?.action;
  return optionsIn(prompt, action?.type === 'show' ? action.sections : [0]);
}

export function showMenu(blocks: Block[], progress: Progress, { prompt, audience: { phrases } }: Dialogue): Turn {
  const choices = presentMenu(prompt, progress).map((option) => ({
    id: choiceId(prompt.id, { type: 'option', option }),
    label: prompt.options[option]?.label ?? '',
  }));
  const wayBack = progress.trail?.length && {
    hints: [fill(phrases.backToMenuHint, { back: wordToType(phrases.back) })],
    shortcut: { id: choiceId(prompt.id, { type: 'back' }), label: shownWord(phrases.back) },
  };
  const { page, search } = progress;
  return { blocks, ask: { choices, hints: [], apart: true, page, search, ...wayBack }, progress };
}

/** Where the only thing to do is to fill in a form, its first question follows the text at once. */
function startOnlyForm(blocks: Block[], options: number[], progress: Progress, dialogue: Dialogue): Turn | undefined {
  const [option] = options;
  if (option === undefined || options.length > 1) return undefined;
  const [first] = questionsOf(dialogue.prompt, option, progress);
  if (!first) return undefined;
  const turn = continueForm({ ...progress, form: { option, answers: {} } }, dialogue);
  // A text that serves as the question's label is not said twice.
  const label = blocks.findLast((block) => block.type === 'text' && plain(block.text) === plain(first.field.label));
  return { ...turn, blocks: [...blocks.filter((block) => block !== label), ...apart(turn.blocks)] };
}

export function openingTurn(blocks: Block[], dialogue: Dialogue): Turn {
  const { prompt } = dialogue;
  // A card of inputs alone would otherwise offer its buttons without a word of what they are for.
  const questions = prompt.fields.flatMap(({ section, label }) => (section === 0 ? paragraph(label) : []));
  const form = startOnlyForm(blocks, optionsIn(prompt, [0]), {}, dialogue);
  if (form || blocks.length > 0 || questions.length === 0) return form ?? showMenu(blocks, {}, dialogue);
  return showMenu([...paragraph(dialogue.audience.phrases.formAsks), ...questions], {}, dialogue);
}

export function chooseOption(
  option: number,
  { trail = [], shown = [] }: Progress,
  dialogue: Dialogue,
): Turn | undefined {
  const { prompt } = dialogue;
  const action = prompt.options[option]?.action;
  if (!action) return undefined;
  if (action.type === 'send') return { blocks: [], toBot: [action.input] };
  if (action.type === 'submit') return continueForm({ trail, shown, form: { option, answers: {} } }, dialogue);

  const blocks = action.sections.flatMap((section) => prompt.sections[section]?.blocks ?? []);
  const revealed = optionsIn(prompt, action.sections);
  const progress = { trail, shown: [...new Set([...shown, ...action.sections])] };
  const deeper = revealed.length > 0 ? [...trail.filter((earlier) => earlier !== option), option] : trail;
  return (
    startOnlyForm(blocks, revealed, progress, dialogue) ?? showMenu(blocks, { ...progress, trail: deeper }, dialogue)
  );
}

export function earlierMenu({ trail = [], shown }: Progress, dialogue: Dialogue): Turn {
  return showMenu([], { trail: trail.slice(0, -1), shown }, dialogue);
}

/** Gives nothing for a text that is not meant for the menu. */
export function answerMenu(text: string, progress: Progress, dialogue: Dialogue): Turn | undefined {
  const { prompt, audience } = dialogue;
  const menu = presentMenu(prompt, progress);
  const labels = labelsOf(prompt, menu);
  const picked = menu[pickOne(labels, text) ?? -1];
  if (picked !== undefined) return chooseOption(picked, progress, dialogue);

  if (progress.trail?.length) {
    if (says(text, audience.phrases.back)) return earlierMenu(progress, dialogue);
    // The first menu is still on the customer's screen.
    const first = optionsIn(prompt, [0]);
    const named = first[labelFinder(labelsOf(prompt, first))(text) ?? -1];
    if (named !== undefined) return chooseOption(named, { shown: progress.shown }, dialogue);
  }
  const paging = browse(labels, text, progress, audience.phrases);
  return paging && showMenu([], { trail: progress.trail, shown: progress.shown, ...paging }, dialogue);
}
