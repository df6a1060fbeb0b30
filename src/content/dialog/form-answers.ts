import { paragraph } from '../document/blocks.js';
import type { FormProgress, Progress } from '../document/model.js';
import { says } from '../language/wording.js';
import type { Tap } from '../layout/choice-ids.js';
import { browse, choicesOf } from './answers/choice.js';
import { checked, pickedValue, readTyped, type Reading } from './answers/field.js';
import { continueForm, presentQuestion, questionsOf, typedSoFar, type InForm } from './form.js';
import { showMenu } from './menu.js';
import { isSecret } from './question.js';
import type { Dialogue, Turn } from './turn.js';

const MAX_MISSES_KEPT = 5;

/** Moves on, which forgets the page, the search and the misses of the question that is left. */
const withAnswers = ({ trail, shown, form }: InForm, answers: FormProgress['answers']): InForm => ({
  trail,
  shown,
  form: { option: form.option, answers },
});

/** `typed` is kept if it does not fit: it may be a plea for help that an agent should see. */
function record(index: number, reading: Reading, typed: string, progress: InForm, dialogue: Dialogue): Turn {
  const { form } = progress;
  if ('value' in reading) {
    return continueForm(withAnswers(progress, { ...form.answers, [index]: reading.value }), dialogue);
  }
  const misses = [...(form.misses ?? []), typed].slice(-MAX_MISSES_KEPT);
  return continueForm(
    { ...progress, page: undefined, search: undefined, form: { ...form, misses } },
    dialogue,
    reading.fault,
  );
}

export function answerQuestion(text: string, progress: InForm, dialogue: Dialogue, now: Date): Turn | undefined {
  const { prompt, audience } = dialogue;
  const { phrases } = audience;
  const question = presentQuestion(prompt, progress);
  if (!question) return undefined;
  const { field, index } = question;
  const take = (reading: Reading, typed = '') => record(index, reading, typed, progress, dialogue);

  // A choice that is itself called "Skip" or "Back" comes first.
  const picked = pickedValue(field, text, audience);
  if (picked !== undefined) return take(checked(field, picked, audience));
  if (says(text, phrases.skip)) return take(checked(field, field.value, audience));
  if (says(text, phrases.back)) return goBack(question.number, progress, dialogue);
  if (says(text, phrases.exit)) {
    return { blocks: paragraph(phrases.formLeft), toBot: typedSoFar(progress.form, dialogue) };
  }
  const labels = choicesOf(field, audience).map(({ label }) => label);
  const paging = browse(labels, text, progress, phrases);
  if (paging) return continueForm({ ...withAnswers(progress, progress.form.answers), ...paging }, dialogue);
  return take(readTyped(field, text, audience, now), isSecret(field) ? '' : text);
}

/** From the first question, the way back leads to the menu, if there was one. */
function goBack(from: number, progress: InForm, dialogue: Dialogue): Turn {
  const { prompt } = dialogue;
  const { trail, shown, form } = progress;
  const previous = questionsOf(prompt, form.option, progress)[from - 2];
  if (!previous && prompt.options.length > 1) return showMenu([], { trail, shown }, dialogue);
  const answers = Object.entries(form.answers).filter(([index]) => Number(index) !== previous?.index);
  return continueForm(withAnswers(progress, Object.fromEntries(answers)), dialogue);
}

/** A button answers the question that it was sent with, whichever question is open now. */
export function tapAnswer(
  tap: Extract<Tap, { field: number }>,
  before: Progress,
  dialogue: Dialogue,
): Turn | undefined {
  const { prompt, audience } = dialogue;
  const field = prompt.fields[tap.field];
  if (!field) return undefined;
  const choice = tap.type === 'answer' ? choicesOf(field, audience)[tap.choice] : field;
  const form = before.form?.option === tap.option ? before.form : { option: tap.option, answers: {} };
  const progress = { ...before, shown: [...new Set([...(before.shown ?? []), field.section])], form };
  if (!choice || !questionsOf(prompt, tap.option, progress).some(({ index }) => index === tap.field)) return undefined;
  // If the new answer is refused, the question is open again.
  const others = Object.entries(form.answers).filter(([index]) => Number(index) !== tap.field);
  const reopened = { ...progress, form: { ...form, answers: Object.fromEntries(others) } };
  return record(tap.field, checked(field, choice.value, audience), '', reopened, dialogue);
}
