import type { Field } from '../../document/model.js';
import { plainText } from '../../document/rich-text.js';
import type { Audience } from '../../language/audience.js';
import { normalizeWords } from '../../language/normalize.js';
import { fillPhrase, matchesKeyword } from '../../language/phrase-syntax.js';
import { choicesOf, matchChoice, matchChoices } from './choice.js';
import { parseDate } from './date.js';
import { parseNumber } from './number.js';
import { matchesPattern } from './pattern.js';
import { parseTime } from './time.js';

/** The value to submit (`null` for none), or what to tell the customer. */
export type ParsedAnswer = { value: string | null } | { error: string };

/** The question is asked again below the error, so an `errorMessage` that only repeats it would explain nothing. */
function invalid({ errorMessage, label }: Field, defaultMessage: string): ParsedAnswer {
  const isUseful = errorMessage && normalizeWords(errorMessage) !== normalizeWords(plainText(label));
  return { error: isUseful ? errorMessage : defaultMessage };
}

function inRange(field: Field, value: string): boolean {
  if (field.kind !== 'number' && field.kind !== 'date' && field.kind !== 'time') return true;
  const { min = value, max = value } = field;
  if (field.kind === 'number') return Number(value) >= Number(min) && Number(value) <= Number(max);
  return value >= min && value <= max;
}

/** Applies the card's own checks. */
export function validateAnswer(field: Field, value: string | undefined, { phrases }: Audience): ParsedAnswer {
  if (!value) return field.required ? invalid(field, phrases.required) : { value: null };
  if (field.kind === 'toggle' && field.required && value !== field.on) return invalid(field, phrases.mustAccept);
  if (field.kind === 'text' && field.regex && !matchesPattern(field.regex, value))
    return invalid(field, phrases.wrongFormat);
  return inRange(field, value) ? { value } : invalid(field, phrases.outOfRange);
}

/** The value of the choice or choices that a text names. */
export function matchChoiceValue(field: Field, text: string, audience: Audience): string | undefined {
  const { phrases } = audience;
  const choices = choicesOf(field, audience);
  const labels = choices.map(({ label }) => label);
  if (field.kind === 'toggle' && matchesKeyword(text, phrases.yes)) return field.on;
  if (field.kind === 'toggle' && matchesKeyword(text, phrases.no)) return field.off;
  if (field.kind !== 'choice' || !field.multiple) return choices[matchChoice(labels, text) ?? -1]?.value;
  const picks = matchChoices(labels, text, phrases);
  return (
    picks?.map((index) => choices[index]?.value).join(',') ?? (matchesKeyword(text, phrases.none) ? '' : undefined)
  );
}

/** Parses and validates a text that matches no choice. */
export function parseTypedAnswer(field: Field, text: string, audience: Audience, now: Date): ParsedAnswer {
  const { phrases } = audience;
  const fits = (value: string) => inRange(field, value);
  const validateParsed = (value: string | undefined, defaultMessage: string) =>
    value === undefined ? invalid(field, defaultMessage) : validateAnswer(field, value, audience);
  switch (field.kind) {
    case 'text': {
      const { maxLength: max = Infinity } = field;
      const typed = text.trim();
      return typed.length > max
        ? { error: fillPhrase(phrases.tooLong, { max }) }
        : validateAnswer(field, typed, audience);
    }
    case 'number':
      return validateParsed(parseNumber(text, audience.locale), phrases.notANumber);
    case 'time':
      return validateParsed(parseTime(text, audience, fits), phrases.notATime);
    case 'date': {
      const days = parseDate(text, audience, now, fits);
      return days.length > 1 ? { error: phrases.unclearDate } : validateParsed(days[0], phrases.notADate);
    }
    case 'choice':
      return validateParsed(field.open && !/^\d+$/.test(text.trim()) ? text.trim() : undefined, phrases.notAChoice);
    case 'toggle':
      return invalid(field, phrases.notAChoice);
  }
}
