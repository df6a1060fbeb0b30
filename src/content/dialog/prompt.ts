import type { OutboundContent } from '../../../adapters/contract.js';
import type { BotInput } from '../../directline/activity.js';
import type { Progress, Prompt } from '../document/model.js';
import type { Audience } from '../language/audience.js';
import { parseChoiceId, promptIdOf } from '../layout/choice-ids.js';
import { layoutMessages } from '../layout/messages.js';
import { continueForm, currentQuestion, unfinishedFormMessages } from './form.js';
import { answerByTap, answerQuestion } from './form-answers.js';
import { answerMenu, chooseOption, previousMenu } from './menu.js';
import { isSecret } from './question.js';
import type { DialogContext, Turn } from './turn.js';

export type { Progress, Prompt };
export { promptIdOf };

export type CustomerInput = { text: string } | { choiceId: string; label?: string };

export interface Answered {
  /** Whether the input was an answer. If not, it goes to the bot as plain text after `toBot`. */
  taken: boolean;
  toBot: BotInput[];
  messages: OutboundContent[];
  progress?: Progress;
  /** Whether the prompt still accepts typed answers. */
  open: boolean;
  /** The input was typed in answer to a password question. */
  secret?: boolean;
}

/** Handles a customer's text or tap. For a tap on a prompt that is no longer open, leave `progress` out. */
export function answerPrompt(
  prompt: Prompt,
  progress: Progress | undefined,
  input: CustomerInput,
  audience: Audience,
  now: Date,
): Answered {
  const context = { prompt, audience };
  const state = progress ?? {};
  const inForm = state.form && { ...state, form: state.form };
  let turn: Turn | undefined;
  if ('choiceId' in input) turn = handleTap(input.choiceId, state, context);
  else turn = inForm ? answerQuestion(input.text, inForm, context, now) : answerMenu(input.text, state, context);
  if (!turn) return { taken: false, toBot: abandonPrompt(prompt, progress, audience), messages: [], open: false };

  const asked = 'text' in input && inForm && currentQuestion(prompt, inForm);
  return {
    taken: true,
    toBot: (turn.toBot ?? []).map((sent) => (prompt.activityId ? { ...sent, replyToId: prompt.activityId } : sent)),
    messages: layoutMessages(turn.blocks, turn.request, audience),
    open: turn.progress !== undefined,
    ...(turn.progress && { progress: turn.progress }),
    ...(asked && isSecret(asked.field) && { secret: true }),
  };
}

function handleTap(id: string, progress: Progress, context: DialogContext): Turn | undefined {
  const tap = promptIdOf(id) === context.prompt.id ? parseChoiceId(id) : undefined;
  if (!tap) return undefined;
  const { form } = progress;
  const staysInForm = form && tap.type !== 'back' && tap.option === form.option;
  let turn: Turn | undefined;
  if (tap.type === 'back') turn = previousMenu(progress, context);
  else if (tap.type !== 'option') turn = answerByTap(tap, progress, context);
  else turn = staysInForm ? continueForm({ ...progress, form }, context) : chooseOption(tap.option, progress, context);
  if (!turn || !form || staysInForm) return turn;
  return { ...turn, toBot: [...unfinishedFormMessages(form, context), ...(turn.toBot ?? [])] };
}

/** What was typed into a form that will not be finished, as text and without passwords. */
export function abandonPrompt(prompt: Prompt, progress: Progress | undefined, audience: Audience): BotInput[] {
  return progress?.form ? unfinishedFormMessages(progress.form, { prompt, audience }) : [];
}
