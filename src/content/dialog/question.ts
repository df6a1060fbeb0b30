import { paragraph } from '../document/blocks.js';
import type { Block, Field, Progress, RichText } from '../document/model.js';
import { isBlank, oneLine } from '../document/rich-text.js';
import type { Audience } from '../language/audience.js';
import { normalizeWords } from '../language/normalize.js';
import { fillPhrase, keywordForHint, keywordLabel } from '../language/phrase-syntax.js';
import { choiceId } from '../layout/choice-ids.js';
import type { InputRequest } from '../layout/input-request.js';
import { choicesOf } from './answers/choice.js';
import { exampleOf, formatValue } from './answers/format.js';
import type { DialogContext } from './turn.js';

/** A field and its position in a form. */
export interface Question {
  field: Field;
  /** The indexes, in the prompt, of the field and of the option that the form submits. */
  index: number;
  option: number;
  /** From 1. */
  number: number;
  total: number;
}

export const isSecret = (field: Field): boolean => field.kind === 'text' && field.secret === true;

/** A submitted value, formatted for a person. */
export function displayValue(field: Field, value: string, audience: Audience): string {
  if (field.kind === 'number' || field.kind === 'date' || field.kind === 'time') {
    return formatValue(field.kind, value, audience.locale);
  }
  const values = field.kind === 'choice' && field.multiple ? [value, ...value.split(',')] : [value];
  const chosen = choicesOf(field, audience).filter((choice) => values.includes(choice.value));
  return chosen.map(({ label }) => label).join(', ') || value;
}

export function askQuestion(
  question: Question,
  progress: Progress,
  context: DialogContext,
): { blocks: Block[]; request: InputRequest } {
  const { field, index, option, number, total } = question;
  const { prompt, audience } = context;
  const { phrases } = audience;
  const { page, search, form } = progress;
  const misses = form?.misses?.length ?? 0;
  const isRepeat = misses > 0 || page !== undefined || search !== undefined;
  const skipHint = skipHintOf(field, audience);
  const words = { back: keywordForHint(phrases.back), exit: keywordForHint(phrases.exit) };
  const hints = [
    formatHints(field, audience).join(' '),
    skipHint,
    number === 1 && total > 1 && !isRepeat && fillPhrase(phrases.formHint, words),
    misses > 1 && fillPhrase(phrases.exitHint, words),
  ];

  const [before = '', after = ''] =
    total > 1 ? fillPhrase(phrases.question, { number, total }).split('{question}') : [];
  const at = { option, field: index };
  const skip = { id: choiceId(prompt.id, { type: 'skip', ...at }), label: keywordLabel(phrases.skip) };
  return {
    blocks: [...(isRepeat ? [] : (field.lead ?? [])), ...paragraph([before, questionText(field, audience), after])],
    request: {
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

function questionText({ label, placeholder, kind }: Field, { phrases }: Audience): RichText {
  if (isBlank(label)) return placeholder ?? (kind === 'choice' ? phrases.choose : phrases.unlabelled);
  return placeholder && normalizeWords(placeholder) !== normalizeWords(oneLine(label))
    ? [label, ` (${placeholder})`]
    : label;
}

function skipHintOf(field: Field, audience: Audience): string | undefined {
  const { phrases } = audience;
  const skip = keywordForHint(phrases.skip);
  // Yes or no is as quick to type.
  if (field.kind === 'toggle') return undefined;
  if (field.value === undefined) return field.required ? undefined : fillPhrase(phrases.skipHint, { skip });
  if (isSecret(field)) return fillPhrase(phrases.keepSecretHint, { skip });
  return fillPhrase(phrases.keepHint, { skip, value: displayValue(field, field.value, audience) });
}

function formatHints(field: Field, audience: Audience): string[] {
  const { phrases } = audience;
  if (field.kind === 'toggle') return [];
  if (field.kind === 'text') return field.secret ? [phrases.secretHint] : [];
  if (field.kind === 'choice') {
    const canClear = field.multiple && field.value !== undefined && !field.required;
    return [
      ...(field.open ? [phrases.otherHint] : []),
      ...(canClear ? [fillPhrase(phrases.noneHint, { none: keywordForHint(phrases.none) })] : []),
    ];
  }
  const shown = (value: string | undefined) => (value === undefined ? '' : displayValue(field, value, audience));
  const [min, max] = [shown(field.min), shown(field.max)];
  const [lower, upper] =
    field.kind === 'number' ? [phrases.atLeast, phrases.atMost] : [phrases.notBefore, phrases.notAfter];
  const range = min || max ? [fillPhrase(min && max ? phrases.between : min ? lower : upper, { min, max })] : [];
  if (field.kind === 'number') return [phrases.numberHint, ...range];
  const example = exampleOf(field, audience.locale);
  return [fillPhrase(phrases[`${field.kind}Hint`], { example }), ...range];
}
