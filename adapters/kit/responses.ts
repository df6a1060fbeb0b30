import type { HttpAnswer } from '../contract.js';

/** The response body parsed as JSON, or `undefined` if it is not JSON, as when it is HTML, empty or truncated. */
export function jsonOf(answer: HttpAnswer): unknown {
  try {
    return JSON.parse(answer.body.toString());
  } catch {
    return undefined;
  }
}

/** The wait that `Retry-After` asks for, in milliseconds. The header may hold seconds or a date. */
export function retryAfterMs(answer: HttpAnswer): number | undefined {
  const header = answer.headers['retry-after']?.trim();
  if (!header) return undefined;
  const ms = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isFinite(ms) ? Math.max(0, Math.ceil(ms)) : undefined;
}

/** Whether the status is 2xx. */
export function succeeded(answer: HttpAnswer): boolean {
  return answer.status >= 200 && answer.status < 300;
}
