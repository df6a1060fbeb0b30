import { parseTemplate, type Part } from './template-syntax.js';
import { isMap, valueAt } from './tree.js';

/** Templates come from the settings alone, so this does not grow with traffic. */
const parsed = new Map<string, Part[]>();

/** Fills in a template. What does not resolve is left empty, and what is inserted is never expanded again. */
export function renderText(template: string, scope: unknown): string {
  return join(partsOf(template), scope);
}

/** Fills in each string of a JSON value. A placeholder that is a whole value keeps its type, or is null. */
export function renderValue(template: unknown, scope: unknown): unknown {
  if (Array.isArray(template)) return template.map((item) => renderValue(item, scope));
  if (isMap(template)) {
    return Object.fromEntries(Object.entries(template).map(([key, item]) => [key, renderValue(item, scope)]));
  }
  if (typeof template !== 'string') return template;
  const parts = partsOf(template);
  const [only] = parts;
  return only && parts.length === 1 ? (evaluate(only, scope) ?? null) : join(parts, scope);
}

/** Fills in a map of templates, and drops the keys that come out empty. */
export function renderContext(templates: Record<string, string>, scope: unknown): Record<string, string> {
  const entries = Object.entries(templates).map(([key, template]) => [key, renderText(template, scope)] as const);
  return Object.fromEntries(entries.filter(([, text]) => text.trim() !== ''));
}

/** Whether any template in a JSON value reads `root` (such as `raw` or `customer.name`), a part of it, or its whole. */
export function usesPath(templates: unknown, root: string): boolean {
  const steps = root.split('.');
  return pathsIn(templates).some((path) => path.every((step, index) => step === (steps[index] ?? step)));
}

/** Every path that the templates in a JSON value read. */
export function pathsIn(templates: unknown): string[][] {
  if (typeof templates === 'string') return partsOf(templates).flatMap(pathsOf);
  return Array.isArray(templates) || isMap(templates) ? Object.values(templates).flatMap(pathsIn) : [];
}

function pathsOf(part: Part): string[][] {
  if (part.kind === 'text') return [];
  if (part.kind === 'path') return [part.steps];
  return part.kind === 'call' ? pathsOf(part.argument) : part.options.flatMap(pathsOf);
}

function partsOf(template: string): Part[] {
  let parts = parsed.get(template);
  if (!parts) parsed.set(template, (parts = parseTemplate(template)));
  return parts;
}

function join(parts: Part[], scope: unknown): string {
  return parts.map((part) => textOf(evaluate(part, scope))).join('');
}

function evaluate(part: Part, scope: unknown): unknown {
  switch (part.kind) {
    case 'text':
      return part.text;
    case 'path':
      return valueAt(scope, part.steps);
    case 'first': {
      const values = part.options.map((option) => evaluate(option, scope));
      return values.find(isPresent) ?? values.at(-1);
    }
    case 'call': {
      // The hash of an empty string would give every nameless customer the same key.
      const argument = evaluate(part.argument, scope);
      return argument === undefined || argument === null ? undefined : part.apply(textOf(argument));
    }
  }
}

function isPresent(value: unknown): boolean {
  return value !== undefined && value !== null && value !== '';
}

function textOf(value: unknown): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
