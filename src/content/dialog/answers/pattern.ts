import { type Context, createContext, Script } from 'node:vm';
import { limits } from '../../document/limits.js';

let sandbox: { script: Script; context: Context } | undefined;

/**
 * Tests an answer against a card's `regex`, unanchored as in Web Chat. Only a script's time-out can stop a running
 * match. A pattern that is malformed or runs out of time lets the answer pass: the error is the card's.
 */
export function matchesPattern(pattern: string, text: string): boolean {
  sandbox ??= { script: new Script('new RegExp(pattern).test(text)'), context: createContext() };
  const { script, context } = sandbox;
  try {
    return script.runInContext(Object.assign(context, { pattern, text }), { timeout: limits.regexMs }) === true;
  } catch {
    return true;
  } finally {
    // The text may be a password.
    context.text = '';
  }
}
