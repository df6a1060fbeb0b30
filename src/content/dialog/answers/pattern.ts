import { type Context, createContext, Script } from 'node:vm';
import { limits } from '../../document/limits.js';

let sandbox: { script: Script; context: Context } | undefined;

/**
 * Tests an answer against a card's `regex`, unanchored as in Web Chat. Only a script's time-out can stop a running
 * match. A pattern that is malformed or runs out of time lets the answer pass: the error is the card's.
 */
export function matchesPattern(pattern: string, text: string, tries = 3): boolean {
  sandbox ??= { script: new Script('new RegExp(pattern).test(text)'), context: createContext() };
  const { script, context } = sandbox;
  const before = process.cpuUsage();
  try {
    return script.runInContext(Object.assign(context, { pattern, text }), { timeout: limits.regexMs }) === true;
  } catch (error) {
    // The time-out goes by the clock, so on a busy machine it can end a match that has hardly run.
    const wasStarved = process.cpuUsage(before).user / 1000 < limits.regexMs / 2;
    const timedOut = (error as { code?: string }).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    return timedOut && wasStarved && tries > 1 ? matchesPattern(pattern, text, tries - 1) : true;
  } finally {
    // The text may be a password.
    context.text = '';
  }
}
