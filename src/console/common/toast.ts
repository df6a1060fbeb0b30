import { h, setChildren } from './dom.js';

const SHOWN_MS = 6000;

const area = document.body.appendChild(h('div', { class: 'toasts', role: 'status' }));
let timer: number | undefined;

export function toast(text: string, tone: 'plain' | 'bad' = 'plain'): void {
  setChildren(area, h('p', { class: `toast ${tone}` }, text));
  clearTimeout(timer);
  timer = setTimeout(() => setChildren(area), SHOWN_MS);
}

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));

/** Runs a user's action, and shows a toast if it fails. */
export function runAction(action: () => Promise<unknown>): void {
  action().catch((error: unknown) => toast(messageOf(error), 'bad'));
}
