import { fill, h } from './dom.js';

const SHOWN_MS = 6000;

const area = document.body.appendChild(h('div', { class: 'toasts', role: 'status' }));
let timer: number | undefined;

export function toast(text: string, tone: 'plain' | 'bad' = 'plain'): void {
  fill(area, h('p', { class: `toast ${tone}` }, text));
  clearTimeout(timer);
  timer = setTimeout(() => fill(area), SHOWN_MS);
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Runs what a person asked for, and tells them if it fails. */
export function attempt(action: () => Promise<unknown>): void {
  action().catch((error: unknown) => toast(messageOf(error), 'bad'));
}
