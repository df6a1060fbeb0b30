import { paragraph } from '../document/blocks.js';
import type { Block, Field, Progress, Rich } from '../document/model.js';
import { isBlank, oneLine } from '../document/rich.js';
import type { Audience } from '../language/audience.js';
import { formatDate } from '../language/dates.js';
import { fill, loosely, shownWord, wordToType } from '../language/wording.js';
import { choiceId } from '../layout/choice-ids.js';
import type { Ask } from '../layout/write-choices.js';
import { choicesOf } from './answers/choice.js';
import type { Dialogue } from './turn.js';

/** A field in its place in a form. */
export interface Question {
  field: Field;
  /** The indexes, in the prompt, of the field and of the option that the form submits. */
  index: number;
  option: number;
  /** From 1. */
  number: number;
  total: number;
}

/** The day is above 12, so the example also shows which number is the month. */
const EXAMPLES = { date: '2027-03-25', time: '14:30' };

export const isSecret = (field: Field): boolean => field.kind === 'text' && field.secret === true;

/** A submitted value as a person reads it. */
export function shownValue(field: Field, value: string, audience: Audience): string {
  const place = { locale: audience.locale, timeZone: 'UTC' };
  if (field.kind === 'date') return formatDate(new Date(`${value}T00:00Z`), 'DAY', place);
  if (field.kind === 'time') return formatDate(new Date(`2000-01-01T${value}Z`), 'TIME', place);
  const values = field.kind === 'choice' && field.multiple ? [value, ...value.split(',')] : [value];
  const chosen = choicesOf(field, audience).filter((choice) => values.includes(choice.value));
  return chosen.map(({ label }) => label).join(', ') || value;
}

export function askQuestion(question: Question, progress: Progress, dialogue: Dialogue): { blocks: Block[]; ask: Ask } {
  const { field, index, option, number, total } = question;
  const { prompt, audience } = dialogue;
  const { phrases } = audience;
  const { page, search, form } = progress;
  const misses = form?.misses?.length ?? 0;
  const isRepeat = misses > 0 || page !== undefined || search !== undefined;
  const skipHint = skipHintOf(field, audience);
  const words = { back: wordToType(phrases.back), exit: wordToType(phrases.exit) };
  const hints = [
    formatHints(field, audience).join(' '),
    skipHint,
    number === 1 && total > 1 && !isRepeat && fill(phrases.formHint, words),
    misses > 1 && fill(phrases.exitHint, words),
  ];

  const [before = '', after = ''] = total > 1 ? fill(phrases.question, { number, total }).split('{question}') : [];
  const at = { option, field: index };
  const skip = { id: choiceId(prompt.id, { type: 'skip', ...at }), label: shownWord(phrases.skip) };
  return {
    blocks: [...(isRepeat ? [] : (field.lead ?? [])), ...paragraph([before, wordingOf(field, audience), after])],
    ask: {
      choices: choicesOf(field, audience).map(({ label }, choice) => ({
        id: choiceId(prompt.id, { type: 'answer', ...at, choice }),
        label,
      })),
      multiple: field.kind === 'choice' && field.multiple,
      hints: hints.filter((hint) => typeof hint === 'string'),
      shortcut: skipHint ? skip : undefined,
      page,
      search,
    },
  };
}

function wordingOf({ label, placeholder, kind }: Field, { phrases }: Audience): Rich {
  if (isBlank(label)) return placeholder ?? (kind === 'choice' ? phrases.choose : phrases.unlabelled);
  return placeholder && loosely(placeholder) !== loosely(oneLine(label)) ? [label, ` (${placeholder})`] : label;
}

function skipHintOf(field: Field, audience: Audience): string | undefined {
  const { phrases } = audience;
  const skip = wordToType(phrases.skip);
  // Yes or no is as quick to type.
  if (field.kind === 'toggle') return undefined;
  if (field.value === undefined) return field.required ? undefined : fill(phrases.skipHint, { skip });
  if (isSecret(field)) return fill(phrases.keepSecretHint, { skip });
  return fill(phrases.keepHint, { skip, value: shownValue(field, field.value, audience) });
}

function formatHints(field: Field, audience: Audience): string[] {
  const { phrases } = audience;
  if (field.kind === 'toggle') return [];
  if (field.kind === 'text') return field.secret ? [phrases.secretHint] : [];
  if (field.kind === 'choice') {
    const canClear = field.multiple && field.value !== undefined && !field.required;
    return [
      ...(field.open ? [phrases.otherHint] : []),
      ...(canClear ? [fill(phrases.noneHint, { none: wordToType(phrases.none) })] : []),
    ];
  }
  const shown = (value: string | undefined) => (value === undefined ? '' : shownValue(field, value, audience));
  const [min, max] = [shown(field.min), shown(field.max)];
  const [lower, upper] =
    field.kind === 'number' ? [phrases.atLeast, phrases.atMost] : [phrases.notBefore, phrases.notAfter];
  const range = min || max ? [fill(min && max ? phrases.between : min ? lower : upper, { min, max })] : [];
  if (field.kind === 'number') return [phrases.numberHint, ...range];
  const example = shown(field.min ?? field.max ?? EXAMPLES[field.kind]);
  return [fill(phrases[`${field.kind}Hint`], { example }), ...range];
}
