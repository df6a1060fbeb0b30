import { z } from 'zod';
import { cutPoint } from '../../content/text/split.js';
import type { Activity } from '../../directline/activity.js';
import { closeOpenPrompts } from './prompts.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.handoff`: how far the bot has come in passing the customer to a human agent.

/** The state is read and written with every message, so it must stay small. */
const MAX_VALUE_BYTES = 16_384;
/** The most bytes that JSON takes for one UTF-16 unit. */
const MAX_ESCAPE_BYTES = 6;

const handoffStatus = z.object({ state: z.enum(['accepted', 'failed', 'completed']) });

/** Records `handoff.initiate` and `handoff.status`, and ignores any other event. */
export async function applyHandoffEvent(update: ConversationUpdate, threadId: string, event: Activity): Promise<void> {
  if (event.name !== 'handoff.initiate' && event.name !== 'handoff.status') return;
  const initiated = event.name === 'handoff.initiate';
  const state = initiated ? 'initiated' : (handoffStatus.safeParse(event.value).data?.state ?? 'unknown');
  // An ended thread's hand-over is reported, but says nothing about the thread that follows it.
  const isOpen = update.state.threads.open?.id === threadId;
  const earlier = isOpen ? update.state.handoff : undefined;
  const { value, truncated } = initiated ? bounded(event.value ?? undefined) : (earlier ?? {});
  if (isOpen) {
    update.setState('handoff', { state, at: Date.now(), value, truncated });
    if (state === 'initiated' || state === 'accepted') await closeOpenPrompts(update);
  }
  update.log('info', { state }, 'hand-over');
  await update.notify('handoff', { state, value });
}

export function clearHandoff(update: ConversationUpdate): void {
  update.setState('handoff', undefined);
}

const sizeOf = (value: unknown) => Buffer.byteLength(JSON.stringify(value));

/** An object that is too large loses its largest entries, so that short ones, such as a queue's name, are kept. */
function bounded(value: unknown): { value?: unknown; truncated?: boolean } {
  if (value === undefined || sizeOf(value) <= MAX_VALUE_BYTES) return { value };
  if (typeof value === 'string') {
    return { value: value.slice(0, cutPoint(value, Math.floor(MAX_VALUE_BYTES / MAX_ESCAPE_BYTES))), truncated: true };
  }
  const entries = Object.entries(value as object).map((entry) => ({ entry, size: sizeOf(entry) }));
  let room = MAX_VALUE_BYTES;
  const fitting = new Set(entries.toSorted((a, b) => a.size - b.size).filter(({ size }) => (room -= size) > 0));
  const kept = entries.filter((sized) => fitting.has(sized)).map(({ entry }): [string, unknown] => entry);
  return { value: Array.isArray(value) ? kept.map(([, item]) => item) : Object.fromEntries(kept), truncated: true };
}
