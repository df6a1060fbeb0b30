import { limits } from '../../document/limits.js';
import { withinTime } from '../../text/time-limit.js';

/**
 * Tests an answer against a card's `regex`, unanchored as in Web Chat. A pattern that is malformed or runs out of time
 * lets the answer pass: the error is the card's.
 */
export function matchesPattern(pattern: string, text: string): boolean {
  try {
    return withinTime(limits.regexMs, () => new RegExp(pattern).test(text)) !== false;
  } catch {
    return true;
  }
}
