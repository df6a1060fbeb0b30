import { isObject } from './json.js';

// adaptivecards-templating throws on a null inside a text, and has no option for it. So the expressions that it has
// parsed are given another `tryEvaluate`. These are the parts of adaptive-expressions that this takes.

interface Memory {
  getValue(path: string): unknown;
  setValue(path: string, value: unknown): void;
  version(): string;
}

interface Result {
  value: unknown;
  error?: unknown;
}

export interface Expression {
  type: string;
  children: Expression[];
  tryEvaluate(memory: Memory, options: unknown): Result;
}

/** Properties that must be text. Elsewhere, as in an action's `data`, a null is a value like any other. */
const TEXT_KEYS = new Set(['text', 'title', 'subtitle', 'label', 'altText', 'placeholder']);

export const isExpression = (node: unknown): node is Expression =>
  isObject(node) && typeof node.tryEvaluate === 'function';

/** Makes a parsed template write nothing for a null, for a path through one, and for a function that fails on one. */
export function treatNullAsEmpty(node: unknown, key = '', isData = false): void {
  if (isExpression(node)) {
    if (node.type === 'concat') for (const part of node.children) tolerateNull(part, asText);
    else if (key !== '$when') tolerateNull(node, (value) => value ?? (TEXT_KEYS.has(key) && !isData ? '' : null));
  } else if (typeof node === 'object' && node !== null) {
    for (const [name, child] of Object.entries(node)) treatNullAsEmpty(child, name, isData || key === 'data');
  }
}

function asText(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => item != null).map(asText);
  return isObject(value) && value.toString === Object.prototype.toString ? JSON.stringify(value) : (value ?? '');
}

function tolerateNull(expression: Expression, convert: (value: unknown) => unknown): void {
  const original = expression.tryEvaluate.bind(expression);
  expression.tryEvaluate = (memory, options) => {
    const evaluate = (nullAs: null | '') => {
      const seen = { hasNull: false };
      const getValue = (path: string) => {
        const value = memory.getValue(path);
        if (value !== null && (value !== undefined || !isBelowNull(memory, path))) return value;
        seen.hasNull = true;
        return nullAs;
      };
      const view = { getValue, setValue: memory.setValue.bind(memory), version: memory.version.bind(memory) };
      try {
        return { ...original(view, options), ...seen };
      } catch (error) {
        return { value: undefined, error: error instanceof Error ? error.message : 'failed', ...seen };
      }
    };
    const result = evaluate(null);
    if (result.error && !result.hasNull) return result;
    const retried = result.error ? evaluate('') : result;
    return { value: convert(retried.error ? null : retried.value) };
  };
}

function isBelowNull(memory: Memory, path: string): boolean {
  const parents = [...path.matchAll(/[.[]/g)].map(({ index }) => path.slice(0, index));
  return [...(path.startsWith('$') ? [] : ['$data']), ...parents].some((parent) => memory.getValue(parent) === null);
}
