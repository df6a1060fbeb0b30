import { isBlank, joined, oneLine, plain } from '../../translate/rich.js';
import { apart, paragraph } from '../draft.js';
import type { Block, Field, Rich, TextBlock } from '../model.js';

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

/** Columns of short texts and equal length are a table in all but name, and are read across. Others are read down. */
export function acrossColumns(columns: Part[][]): Part[] {
  const filled = columns.filter((column) => column.length > 0);
  const isCell = (part: Part) =>
    isText(part) && plain(part.text).length <= MAX_CELL && !plain(part.text).includes('\n');
  const [first = []] = filled;
  if (filled.length < 2 || !filled.every((column) => column.length === first.length && column.every(isCell))) {
    return filled.flat();
  }
  const texts = filled.map((column) => column.filter(isText));
  return first.flatMap((_, row) => {
    const cells = texts.map((column) => column[row]?.text);
    const blocks = paragraph(joined(cells, ' | '));
    return texts[0]?.[row]?.gap && row === 0 ? apart(blocks) : blocks;
  });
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
