import { paragraph } from '../document/blocks.js';
import type { FormProgress, Progress } from '../document/model.js';
import { matchesKeyword } from '../language/phrase-syntax.js';
import type { Tap } from '../layout/choice-ids.js';
import type { Accepts } from './answer-rules.js';
import { choicesOf, pageOrSearch } from './answers/choice.js';
import { matchChoiceValue, parseTypedAnswer, validateAnswer, type ParsedAnswer } from './answers/field.js';
import { continueForm, currentQuestion, questionsOf, unfinishedFormMessages, type InForm } from './form.js';
import { namesLabel } from './labels.js';
import { showMenu } from './menu.js';
import { asksForPerson } from './person-request.js';
import { isSecret } from './question.js';
import type { DialogContext, Turn } from './turn.js';

const MAX_MISSES_KEPT = 5;

/** Sets the answers, and clears the current question's page, search and invalid answers. */
const withAnswers = ({ trail, shown, form }: InForm, answers: FormProgress['answers']): InForm => ({
  trail,
  shown,
  form: { option: form.option, answers },
});

/** An invalid answer's `typed` text is kept: it may be a request for help that an agent should see. */
function recordAnswer(
  index: number,
  answer: ParsedAnswer,
  typed: string,
  progress: InForm,
  context: DialogContext,
): Turn {
  const { form } = progress;
  if ('value' in answer) {
    return continueForm(withAnswers(progress, { ...form.answers, [index]: answer.value }), context);
  }
  const misses = [...(form.misses ?? []), typed].slice(-MAX_MISSES_KEPT);
  return continueForm(
    { ...progress, page: undefined, search: undefined, form: { ...form, misses } },
    context,
    answer.error,
  );
}

/** Returns undefined for a text that leaves the form, and `unclear` for one that may be meant for something else. */
export function answerQuestion(
  text: string,
  progress: InForm,
  context: DialogContext,
  now: Date,
  accepts: Accepts,
): Turn | 'unclear' | undefined {
  const { prompt, audience } = context;
  const { phrases } = audience;
  const question = currentQuestion(prompt, progress);
  if (!question) return undefined;
  const { field, index } = question;
  const labels = choicesOf(field, audience).map(({ label }) => label);
  const record = (answer: ParsedAnswer, typed = '') => recordAnswer(index, answer, typed, progress, context);
  const offered = (turn: Turn): Turn => ({ ...turn, match: 'offered' });

  // A choice that is itself called "Skip", "Back" or "Agent" comes first.
  const picked = matchChoiceValue(field, text, audience);
  if (picked !== undefined) {
    // "Yes" fits any question.
    if (accepts === 'labels' && (field.kind === 'toggle' || !namesLabel(text, labels, accepts, audience)))
      return 'unclear';
    return offered(record(validateAnswer(field, picked, audience)));
  }
  if (matchesKeyword(text, phrases.skip)) return offered(record(validateAnswer(field, field.value, audience)));
  if (matchesKeyword(text, phrases.back)) return offered(goBack(question.number, progress, context));
  if (matchesKeyword(text, phrases.exit)) {
    return offered({ blocks: paragraph(phrases.formLeft), toBot: unfinishedFormMessages(progress.form, context) });
  }
  if (asksForPerson(text, phrases)) return undefined;
  if (accepts === 'labels') return 'unclear';

  const paging = pageOrSearch(labels, text, progress, phrases);
  if (paging) {
    const turn = continueForm({ ...withAnswers(progress, progress.form.answers), ...paging }, context);
    return matchesKeyword(text, phrases.more) ? offered(turn) : turn;
  }
  const answer = parseTypedAnswer(field, text, audience, now);
  return { ...record(answer, isSecret(field) ? '' : text), ...('value' in answer && { match: 'value' }) };
}

/** Going back from the first question shows the menu, if there was one. */
function goBack(from: number, progress: InForm, context: DialogContext): Turn {
  const { prompt } = context;
  const { trail, shown, form } = progress;
  const previous = questionsOf(prompt, form.option, progress)[from - 2];
  if (!previous && prompt.options.length > 1) return showMenu([], { trail, shown }, context);
  const answers = Object.entries(form.answers).filter(([index]) => Number(index) !== previous?.index);
  return continueForm(withAnswers(progress, Object.fromEntries(answers)), context);
}

/** A button answers the question that it was sent with, whichever question is open now. */
export function answerByTap(
  tap: Extract<Tap, { field: number }>,
  before: Progress,
  context: DialogContext,
): Turn | undefined {
  const { prompt, audience } = context;
  const field = prompt.fields[tap.field];
  if (!field) return undefined;
  const choice = tap.type === 'answer' ? choicesOf(field, audience)[tap.choice] : field;
  const form = before.form?.option === tap.option ? before.form : { option: tap.option, answers: {} };
  const progress = { ...before, shown: [...new Set([...(before.shown ?? []), field.section])], form };
  if (!choice || !questionsOf(prompt, tap.option, progress).some(({ index }) => index === tap.field)) return undefined;
  // If the new answer is refused, the question is open again.
  const others = Object.entries(form.answers).filter(([index]) => Number(index) !== tap.field);
  const reopened = { ...progress, form: { ...form, answers: Object.fromEntries(others) } };
  return recordAnswer(tap.field, validateAnswer(field, choice.value, audience), '', reopened, context);
}
