import { paragraph } from '../../document/blocks.js';
import type { Block, Field, Rich, TextBlock } from '../../document/model.js';
import { isBlank, joined, oneLine, plain } from '../../document/rich.js';

/** What a card holds, in reading order. */
export type Part = Block | { type: 'field'; field: Field };

export const isBlock = (part: Part): part is Block => part.type !== 'field';
export const isText = (part: Part): part is TextBlock => part.type === 'text';

export function partsApart(parts: Part[]): Part[] {
  return parts.map((part, index) => (index === 0 && isText(part) ? { ...part, gap: true } : part));
}

const MAX_CELL = 60;
/** `Total: 9` or a row of columns states something, and so is no question. */
const FACT = /^[^:?]{1,40}: [^?]+$| \| /;

function isCell(part: Part): boolean {
  const text = isText(part) ? plain(part.text) : undefined;
  return text !== undefined && text.length <= MAX_CELL && !/\n|:\/\//.test(text);
}

/** Neighbouring columns of equally many short texts are a table in all but name, and are read across. Others are read down. */
export function acrossColumns(columns: Part[][]): Part[] {
  const groups: Part[][][] = [];
  for (const column of columns.filter(({ length }) => length > 0)) {
    const group = groups.at(-1);
    const neighbour = group?.at(-1);
    if (neighbour?.length === column.length && [...neighbour, ...column].every(isCell)) group?.push(column);
    else groups.push([column]);
  }
  return groups.flatMap(([first = [], ...others]) =>
    first.map((part, row) => {
      if (!isText(part) || others.length === 0) return part;
      const cells = others.flatMap((column) => column.slice(row, row + 1).filter(isText));
      // A unit belongs to the number before it.
      return { ...part, text: [part.text, ...cells.map(({ text }) => [/^[°%]/.test(plain(text)) ? '' : ' | ', text])] };
    }),
  );
}

export function cellText(parts: Part[]): Rich {
  const texts = parts.filter(isText).map(({ text }) => text);
  return joined(texts, ' ');
}

/**
 * Moves the text that belongs to a question out of the card's own text, and returns what is left.
 * Before version 1.3 inputs had no label, so the text just above one is its question.
 */
export function withoutQuestions(parts: Part[], isAsked: (field: Field) => boolean): Block[] {
  const kept: Block[][] = [];
  let pending: Block[] = [];
  let isFirst = true;
  for (const part of parts) {
    if (isBlock(part)) {
      pending.push(part);
    } else if (!isAsked(part.field)) {
      pending.push(...asText(part.field));
    } else {
      const { field } = part;
      const above = pending.at(-1);
      const borrows = isBlank(field.label) && above?.type === 'text' && !FACT.test(plain(above.text));
      if (borrows) field.label = above.text;
      // What stands above the first question introduces the whole card.
      if (isFirst) kept.push(pending);
      else if (pending.length > Number(borrows)) field.lead = borrows ? pending.slice(0, -1) : pending;
      pending = [];
      isFirst = false;
    }
  }
  return [...kept.flat(), ...pending];
}

/** No action submits this input, so it is only shown, and a reply reaches the bot as text. */
function asText(field: Field): Block[] {
  const choices = field.kind === 'choice' ? field.choices.map(({ label }) => `- ${label}`) : [];
  const hint = field.placeholder === oneLine(field.label) ? undefined : field.placeholder;
  return paragraph(joined([field.label, hint, ...choices], '\n'));
}
