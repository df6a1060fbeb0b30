import { paragraph } from '../../document/blocks.js';
import type { Block, Field, RichText, TextBlock } from '../../document/model.js';
import { isBlank, joinNonBlank, oneLine, plainText } from '../../document/rich-text.js';

/** What a card holds, in reading order. */
export type Part = Block | { type: 'field'; field: Field };

export const isBlock = (part: Part): part is Block => part.type !== 'field';
export const isText = (part: Part): part is TextBlock => part.type === 'text';

export function partsWithGap(parts: Part[]): Part[] {
  return parts.map((part, index) => (index === 0 && isText(part) ? { ...part, gap: true } : part));
}

const MAX_CELL = 60;
/** `Total: 9` or a row of columns is a statement, not a question. */
const FACT = /^[^:?]{1,40}: [^?]+$| \| /;

function isCell(part: Part): boolean {
  const text = isText(part) ? plainText(part.text) : undefined;
  return text !== undefined && text.length <= MAX_CELL && !/\n|:\/\//.test(text);
}

/** Adjacent columns with equally many short texts form a table, and are read row by row. Others are read top down. */
export function flattenColumns(columns: Part[][]): Part[] {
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
      return {
        ...part,
        text: [part.text, ...cells.map(({ text }) => [/^[°%]/.test(plainText(text)) ? '' : ' | ', text])],
      };
    }),
  );
}

export function cellText(parts: Part[]): RichText {
  const texts = parts.filter(isText).map(({ text }) => text);
  return joinNonBlank(texts, ' ');
}

/**
 * Moves the text that belongs to a question out of the card's own text, and returns what is left.
 * Before version 1.3 inputs had no label, so the text just above one is its question.
 */
export function extractQuestions(parts: Part[], isAsked: (field: Field) => boolean): Block[] {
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
      const usesTextAbove = isBlank(field.label) && above?.type === 'text' && !FACT.test(plainText(above.text));
      if (usesTextAbove) field.label = above.text;
      // The text above the first question introduces the whole card.
      if (isFirst) kept.push(pending);
      else if (pending.length > Number(usesTextAbove)) field.lead = usesTextAbove ? pending.slice(0, -1) : pending;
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
  return paragraph(joinNonBlank([field.label, hint, ...choices], '\n'));
}
