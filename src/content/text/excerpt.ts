import { cutPoint } from './split.js';

const EXCERPT_LENGTH = 80;

export function excerpt(text: string): string {
  const line = text.slice(0, 4 * EXCERPT_LENGTH).replace(/\s+/g, ' ');
  return line.length <= EXCERPT_LENGTH ? line : `${line.slice(0, cutPoint(line, EXCERPT_LENGTH)).trimEnd()}...`;
}
