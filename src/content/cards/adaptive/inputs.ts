import type { Field, FieldKind } from '../../document/model.js';
import { isBlank, joinNonBlank, oneLine } from '../../document/rich-text.js';
import { isCalendarDay } from '../../language/dates.js';
import type { Draft } from '../draft.js';
import { isObject, keywordOf, objectsOf, textOf, type Json } from '../json.js';

type Kind = FieldKind & { value?: string };

const numberOf = (value: unknown) => (Number.isFinite(Number(textOf(value))) ? String(Number(value)) : undefined);
const dayOf = (value: unknown) => [textOf(value)?.slice(0, 10)].find((day) => day && isCalendarDay(day));
const timeOf = (value: unknown) => /^(?:[01]\d|2[0-3]):[0-5]\d/.exec(textOf(value) ?? '')?.[0];

/** Reads one of the six inputs. Its label is empty if the card gives none. */
export function readInput(input: Json, where: Pick<Field, 'card' | 'section'>, draft: Draft): Field | undefined {
  const kind = kindOf(input, draft);
  if (!kind) return undefined;
  const [label, title] = [draft.markdown(input.label), draft.markdown(kind.kind === 'toggle' ? input.title : '')];
  const text = joinNonBlank([label, oneLine(label) === oneLine(title) ? '' : title], '\n');
  return {
    id: textOf(input.id) ?? '',
    card: where.card,
    section: where.section,
    label: isBlank(text) ? '' : text,
    placeholder: textOf(input.placeholder),
    required: input.isRequired === true || undefined,
    errorMessage: textOf(input.errorMessage),
    ...kind,
  };
}

function kindOf(input: Json, draft: Draft): Kind | undefined {
  const ranged = (kind: 'number' | 'date' | 'time', read: (value: unknown) => string | undefined): Kind => ({
    kind,
    min: read(input.min),
    max: read(input.max),
    value: read(input.value),
  });
  switch (input.type) {
    case 'Input.Text':
      return {
        kind: 'text',
        value: textOf(input.value),
        regex: textOf(input.regex),
        maxLength: Number(textOf(input.maxLength)) > 0 ? Number(input.maxLength) : undefined,
        secret: keywordOf(input.style) === 'password' || undefined,
      };
    case 'Input.Number':
      return ranged('number', numberOf);
    case 'Input.Date':
      return ranged('date', dayOf);
    case 'Input.Time':
      return ranged('time', timeOf);
    case 'Input.Toggle': {
      const [on, off] = [textOf(input.valueOn) ?? 'true', textOf(input.valueOff) ?? 'false'];
      return { kind: 'toggle', on, off, value: textOf(input.value) === on ? on : off };
    }
    case 'Input.ChoiceSet':
      return choiceSet(input, draft);
    default:
      return undefined;
  }
}

function choiceSet(input: Json, draft: Draft): Kind {
  const choices = objectsOf(input.choices).flatMap(({ title, value }) => {
    const label = oneLine(draft.markdown(title), draft.audience.phrases) || textOf(value);
    return label ? [{ label, value: value === '' ? '' : (textOf(value) ?? label) }] : [];
  });
  if (choices.length === 0) return { kind: 'text', value: textOf(input.value) };
  const multiple = input.isMultiSelect === true;
  const given = textOf(input.value) ?? '';
  const preset = new Set(multiple ? given.split(',') : [given]);
  const values = new Set(choices.map(({ value }) => value).filter((value) => preset.has(value)));
  return {
    kind: 'choice',
    choices,
    multiple: multiple || undefined,
    open: isObject(input['choices.data']) || undefined,
    value: [...values].join(',') || undefined,
  };
}
