import type { z } from 'zod';
import { type ErrorDetail, SettingsError } from './errors.js';
import { unknownKey } from './suggest.js';
import { isBlank, type Path, type Tree, valueAt } from './tree.js';

/** Collects errors in the settings, so that validation can continue past the first. */
export class ErrorCollector {
  private readonly messages = new Map<string, string>();
  private readonly displayKeys = new Map<string, string>();

  /** Reports errors in `key` under the name that it has in the user's file. */
  setDisplayKey(key: string, displayKey: string): void {
    this.displayKeys.set(key, displayKey);
  }

  /** A key keeps its first error, since later ones follow from it. */
  add(path: Path, message: string): void {
    const key = keyOf(path);
    const displayKey = this.displayKeys.get(key) ?? key;
    if (!this.messages.has(displayKey)) this.messages.set(displayKey, message);
  }

  addUnknown(map: Tree, known: readonly string[], path: Path): void {
    for (const key of Object.keys(map)) {
      if (!known.includes(key)) this.add([...path, redactKey(key)], unknownKey(key, known));
    }
  }

  parse<T>(schema: z.ZodType<T>, value: unknown, path: Path): T | undefined {
    const result = schema.safeParse(value, { error: describeIssue });
    for (const issue of result.error?.issues ?? []) this.addIssue(issue, value, path);
    return result.data;
  }

  private addIssue(issue: z.core.$ZodIssue, value: unknown, base: Path): void {
    const path = [...base, ...issue.path];
    const given = valueAt(value, issue.path);
    if (issue.code === 'unrecognized_keys') {
      // `section` writes one line for each key.
      const lines = issue.message.split('\n');
      issue.keys.forEach((key, index) => this.add([...path, redactKey(key)], lines[index] ?? 'is not a setting.'));
    } else if (issue.code !== 'custom' && isBlank(given)) {
      this.add(path, 'is required, and has no value yet.');
    } else {
      this.add(path, redactValue(closestMessage(issue), given).replace(/[^.?]$/, '$&.'));
    }
  }

  get hasErrors(): boolean {
    return this.messages.size > 0;
  }

  toError(): SettingsError {
    return new SettingsError([...this.messages].map(([key, message]): ErrorDetail => ({ key, message })));
  }
}

function keyOf(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').replace(/^\./, '') || 'settings';
}

const typeNames: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of keys and values',
  record: 'a map of keys and values',
};

function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  const isNumber = issue.origin === 'number' || issue.origin === 'int';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${typeNames[issue.expected] ?? issue.expected}.`;
    case 'invalid_value':
      return `must be one of: ${issue.values.map(String).join(', ')}.`;
    case 'too_small':
      if (isNumber) return `must be ${issue.inclusive ? 'at least' : 'more than'} ${String(issue.minimum)}.`;
      return issue.minimum === 1 ? 'must not be empty.' : undefined;
    case 'too_big':
      return isNumber ? `must be ${issue.inclusive ? 'at most' : 'less than'} ${String(issue.maximum)}.` : undefined;
    default:
      return undefined;
  }
}

/** For a union, the most useful message is that of the member which the value came closest to matching. */
function closestMessage(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'invalid_union' || issue.message !== 'Invalid input') return issue.message;
  const issues = issue.errors.flat();
  const closest = issues.find(({ code, path }) => code !== 'invalid_type' || path.length > 0) ?? issues[0];
  return closest ? closestMessage(closest) : issue.message;
}

/** `secret:abc`, typed without the space, is one key that holds the secret. */
function redactKey(key: string): string {
  return key.replace(/([:=]).+/s, '$1...');
}

/** An adapter's own message might quote the value. A short one is no secret, and could be a word of the message. */
function redactValue(message: string, value: unknown): string {
  return typeof value === 'string' && value.length >= 12 ? message.replaceAll(value, '...') : message;
}
