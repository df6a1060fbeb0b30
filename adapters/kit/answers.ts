import type { HttpAnswer } from '../contract.js';

/** The answer's JSON, or `undefined` when it is HTML, empty or cut short. */
export function jsonOf(answer: HttpAnswer): unknown {
  try {
    return JSON.parse(answer.body.toString());
  } catch {
    return undefined;
  }
}

/** The `Retry-After` header, which holds seconds or a date, in milliseconds. */
export function retryAfterMs(answer: HttpAnswer): number | undefined {
  const header = answer.headers['retry-after']?.trim();
  if (!header) return undefined;
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}

export function succeeded(answer: HttpAnswer): boolean {
  return answer.status >= 200 && answer.status < 300;
}
