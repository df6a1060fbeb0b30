import { hash, randomUUID } from 'node:crypto';

/** A version 7 UUID. These sort by time, so an index of them grows at one end and finds old rows. */
export function newId(): string {
  return `${firstIdAt(Date.now())}-7${randomUUID().slice(15)}`;
}

/** Sorts after every id made before this time, and before every later one. */
export function firstIdAt(time: number): string {
  const hex = Math.max(0, time).toString(16).padStart(12, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8)}`;
}

/** A hash, for a value that must be recognised again but not stored. */
export function digestOf(...parts: string[]): string {
  return hash('sha256', parts.join('\n'), 'base64url').slice(0, 22);
}
