import type { OutboundContent } from '../../../adapters/contract.js';
import type { BotInput } from '../../directline/activity.js';
import type { Progress, Prompt } from '../document/model.js';
import type { Audience } from '../language/audience.js';
import { promptIdOf, tapOf } from '../layout/choice-ids.js';
import { write } from '../layout/write.js';
import { continueForm, presentQuestion, typedSoFar } from './form.js';
import { answerQuestion, tapAnswer } from './form-answers.js';
import { answerMenu, chooseOption, earlierMenu } from './menu.js';
import { isSecret } from './question.js';
import type { Dialogue, Turn } from './turn.js';

export type { Progress, Prompt };
export { promptIdOf };

export type CustomerInput = { text: string } | { choiceId: string; label?: string };

export interface Answered {
  /** If not, the input was no answer, and goes to the bot as plain text after `toBot`. */
  taken: boolean;
  toBot: BotInput[];
  messages: OutboundContent[];
  progress?: Progress;
  /** Whether the prompt still takes typed answers. */
  open: boolean;
  /** The input was typed in answer to a password question. */
  secret?: boolean;
}

/** Takes a customer's text or tap. For a tap on a prompt that is no longer open, leave `progress` out. */
export function answerPrompt(
  prompt: Prompt,
  progress: Progress | undefined,
  input: CustomerInput,
  audience: Audience,
  now: Date,
): Answered {
  const dialogue = { prompt, audience };
  const state = progress ?? {};
  const inForm = state.form && { ...state, form: state.form };
  let turn: Turn | undefined;
  if ('choiceId' in input) turn = answerTap(input.choiceId, state, dialogue);
  else turn = inForm ? answerQuestion(input.text, inForm, dialogue, now) : answerMenu(input.text, state, dialogue);
  if (!turn) return { taken: false, toBot: abandonPrompt(prompt, progress, audience), messages: [], open: false };

  const asked = 'text' in input && inForm && presentQuestion(prompt, inForm);
  return {
    taken: true,
    toBot: (turn.toBot ?? []).map((sent) => (prompt.activityId ? { ...sent, replyToId: prompt.activityId } : sent)),
    messages: write(turn.blocks, turn.ask, audience),
    open: turn.progress !== undefined,
    ...(turn.progress && { progress: turn.progress }),
    ...(asked && isSecret(asked.field) && { secret: true }),
  };
}

function answerTap(id: string, progress: Progress, dialogue: Dialogue): Turn | undefined {
  const tap = promptIdOf(id) === dialogue.prompt.id ? tapOf(id) : undefined;
  if (!tap) return undefined;
  const { form } = progress;
  const staysInForm = form && tap.type !== 'back' && tap.option === form.option;
  let turn: Turn | undefined;
  if (tap.type === 'back') turn = earlierMenu(progress, dialogue);
  else if (tap.type !== 'option') turn = tapAnswer(tap, progress, dialogue);
  else
    turn = staysInForm ? continueForm({ ...progress, form }, dialogue) : chooseOption(tap.option, progress, dialogue);
  if (!turn || !form || staysInForm) return turn;
  return { ...turn, toBot: [...typedSoFar(form, dialogue), ...(turn.toBot ?? [])] };
}

/** What was typed into a form that will not be finished, as text and without passwords. */
export function abandonPrompt(prompt: Prompt, progress: Progress | undefined, audience: Audience): BotInput[] {
  return progress?.form ? typedSoFar(progress.form, { prompt, audience }) : [];
}
