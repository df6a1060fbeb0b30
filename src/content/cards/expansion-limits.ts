import { limits } from '../document/limits.js';
import { CardError } from './errors.js';
import { isExpression } from './null-data.js';

// A small template can expand without end: nested `$data` multiplies its rows. The package has no limit of its own.

const ADVICE = 'Send fewer rows, and check for a `$data` inside another over the same list.';

export const tooLarge = (problem: string) => new CardError(`The expanded template ${problem}. ${ADVICE}`);

export interface PreparedTemplate {
  _preparedPayload: unknown;
  internalExpand(node: unknown): unknown;
  expand(context: { $root: unknown }): unknown;
}

/** Makes the expansion throw as soon as it is too large. */
export function limitExpansion(template: PreparedTemplate): void {
  const expandNode = template.internalExpand.bind(template);
  let steps = 0;
  let characters = 0;
  template.internalExpand = (node) => {
    if (++steps > limits.templateSteps) throw tooLarge(`takes more than ${limits.templateSteps} steps`);
    const value = expandNode(node);
    if (typeof value === 'string' && (characters += value.length) > 2 * limits.characters)
      throw tooLarge(`holds more than ${limits.characters} characters`);
    return value;
  };
  limitRanges(template._preparedPayload);
}

/** `range` fills the memory before any time-out. */
function limitRanges(node: unknown): void {
  if (typeof node !== 'object' || node === null) return;
  for (const child of isExpression(node) ? node.children : Object.values(node)) limitRanges(child);
  if (!isExpression(node) || node.type !== 'range') return;
  const evaluate = node.tryEvaluate.bind(node);
  node.tryEvaluate = (memory, options) =>
    Number(node.children[1]?.tryEvaluate(memory, options).value) > limits.cardValues
      ? { value: undefined, error: `range takes a count of at most ${limits.cardValues}` }
      : evaluate(memory, options);
}
