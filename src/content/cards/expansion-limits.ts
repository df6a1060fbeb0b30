import { exceededLimit, limits } from '../document/limits.js';
import { CardError } from './errors.js';
import { isExpression, type Expression } from './null-data.js';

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
  let exceeded: string | undefined;
  template.internalExpand = (node) => {
    if (++steps > limits.templateSteps) throw tooLarge(`takes more than ${limits.templateSteps} steps`);
    let value;
    try {
      value = expandNode(node);
    } catch (error) {
      if (exceeded === undefined) throw error;
    }
    // The package takes some errors for a missing value.
    if (exceeded !== undefined) throw new CardError(`An expression of the template ${exceeded}. Simplify it.`);
    if (typeof value === 'string' && (characters += value.length) > 2 * limits.characters)
      throw tooLarge(`holds more than ${limits.characters} characters`);
    return value;
  };
  limitExpressions(template._preparedPayload, (problem) => (exceeded ??= problem));
}

/** One native call cannot be timed out, and can end the process. So no operand may be large, nor any product of two. */
function limitExpressions(node: unknown, fail: (problem: string) => void): void {
  if (typeof node !== 'object' || node === null) return;
  for (const child of isExpression(node) ? node.children : Object.values(node)) limitExpressions(child, fail);
  if (!isExpression(node)) return;

  // These give a part of the data or the template, which have been measured.
  if (!['Accessor', 'Constant', 'Element'].includes(node.type)) {
    checkResult(node, fail, (value) => {
      const exceeded = exceededLimit(value);
      return exceeded && `gives a value that ${exceeded}`;
    });
  }
  const isTooLarge = MULTIPLYING.get(node.type);
  if (!isTooLarge) return;
  const operands: unknown[] = [];
  for (const [index, child] of node.children.entries()) {
    checkResult(child, fail, (value) => {
      operands[index] = value;
      const isLast = index === node.children.length - 1;
      return isLast && isTooLarge(operands) ? `asks too much of ${node.type}` : undefined;
    });
  }
}

/** A bound that is far above the real result, and still quick to build. */
const MAX_PRODUCT = 100 * limits.characters;

const lengthOf = (value: unknown) => (typeof value === 'string' || Array.isArray(value) ? value.length : 0);
const replacesTooMuch = ([text, old, replacement]: unknown[]) =>
  (lengthOf(text) / Math.max(1, lengthOf(old))) * lengthOf(replacement) > MAX_PRODUCT;

const MULTIPLYING = new Map<string, (operands: unknown[]) => boolean>([
  ['range', ([, count]) => Number(count) > limits.cardValues],
  ['join', ([list, separator]) => lengthOf(list) * lengthOf(separator) > MAX_PRODUCT],
  ['replace', replacesTooMuch],
  // Its second operand is a pattern, which can match at every position.
  ['replaceIgnoreCase', ([text, , replacement]) => replacesTooMuch([text, '', replacement])],
]);

function checkResult(
  node: Expression,
  fail: (problem: string) => void,
  problemOf: (value: unknown) => string | undefined,
): void {
  const evaluate = node.tryEvaluate.bind(node);
  node.tryEvaluate = (memory, options) => {
    const result = evaluate(memory, options);
    const problem = problemOf(result.value);
    if (problem === undefined) return result;
    fail(problem);
    return { value: undefined, error: problem };
  };
}
