import { HttpError } from './http.js';

// Later watermarks sort earlier and none is a number, so a client that compares or increments them fails at once.
const ORIGIN = 36 ** 6 - 1;

/** The watermark that follows the first `position` activities of a log. */
export const watermarkAt = (position: number) => `w${(ORIGIN - position).toString(36)}`;

export function positionOf(watermark: string | null): number | undefined {
  if (!watermark || watermark === '-') return undefined;
  if (!/^w[0-9a-z]{6}$/.test(watermark)) throw new HttpError(400, 'BadArgument', 'Invalid watermark.');
  return ORIGIN - parseInt(watermark.slice(1), 36);
}
