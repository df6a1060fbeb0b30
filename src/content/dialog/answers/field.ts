import type { Field } from '../../document/model.js';
import { plain } from '../../document/rich.js';
import type { Audience } from '../../language/audience.js';
import { fill, loosely, says } from '../../language/wording.js';
import { choicesOf, pickOne, pickSeveral } from './choice.js';
import { readDate } from './date.js';
import { readNumber } from './number.js';
import { fitsPattern } from './pattern.js';
import { readTime } from './time.js';

/** The value to submit (`null` for none), or what to tell the customer. */
export type Reading = { value: string | null } | { fault: string };

/** The question is asked again below the fault, so an error message that only repeats it would explain nothing. */
function fault({ errorMessage, label }: Field, otherwise: string): Reading {
  return { fault: errorMessage && loosely(errorMessage) !== loosely(plain(label)) ? errorMessage : otherwise };
}

function inRange(field: Field, value: string): boolean {
  if (field.kind !== 'number' && field.kind !== 'date' && field.kind !== 'time') return true;
  const { min = value, max = value } = field;
  if (field.kind === 'number') return Number(value) >= Number(min) && Number(value) <= Number(max);
  return value >= min && value <= max;
}

/** Applies the card's own checks. */
export function checked(field: Field, value: string | undefined, { phrases }: Audience): Reading {
  if (!value) return field.required ? fault(field, phrases.required) : { value: null };
  if (field.kind === 'toggle' && field.required && value !== field.on) return fault(field, phrases.mustAccept);
  if (field.kind === 'text' && field.regex && !fitsPattern(field.regex, value))
    return fault(field, phrases.wrongFormat);
  return inRange(field, value) ? { value } : fault(field, phrases.outOfRange);
}

/** The value of the choice or choices that a text names. */
export function pickedValue(field: Field, text: string, audience: Audience): string | undefined {
  const { phrases } = audience;
  const choices = choicesOf(field, audience);
  const labels = choices.map(({ label }) => label);
  if (field.kind === 'toggle' && says(text, phrases.yes)) return field.on;
  if (field.kind === 'toggle' && says(text, phrases.no)) return field.off;
  if (field.kind !== 'choice' || !field.multiple) return choices[pickOne(labels, text) ?? -1]?.value;
  const picks = pickSeveral(labels, text, phrases);
  return picks?.map((index) => choices[index]?.value).join(',') ?? (says(text, phrases.none) ? '' : undefined);
}

/** Reads a text that names no choice. */
export function readTyped(field: Field, text: string, audience: Audience, now: Date): Reading {
  const { phrases } = audience;
  const fits = (value: string) => inRange(field, value);
  const read = (value: string | undefined, otherwise: string) =>
    value === undefined ? fault(field, otherwise) : checked(field, value, audience);
  switch (field.kind) {
    case 'text': {
      const { maxLength: max = Infinity } = field;
      const typed = text.trim();
      return typed.length > max ? { fault: fill(phrases.tooLong, { max }) } : checked(field, typed, audience);
    }
    case 'number':
      return read(readNumber(text, audience.locale), phrases.notANumber);
    case 'time':
      return read(readTime(text, audience, fits), phrases.notATime);
    case 'date': {
      const days = readDate(text, audience, now, fits);
      return days.length > 1 ? { fault: phrases.unclearDate } : read(days[0], phrases.notADate);
    }
    case 'choice':
      return read(field.open && !/^\d+$/.test(text.trim()) ? text.trim() : undefined, phrases.notAChoice);
    case 'toggle':
      return fault(field, phrases.notAChoice);
  }
}
