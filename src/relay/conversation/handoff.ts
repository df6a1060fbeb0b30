import { closeOpenPrompts } from './prompts.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.handoff`: how far the bot has come in passing the customer to a human agent.

export async function recordHandoff(update: ConversationUpdate, state: string): Promise<void> {
  update.setState('handoff', { state, at: Date.now() });
  if (state === 'initiated' || state === 'accepted') await closeOpenPrompts(update);
  update.log('info', { state }, 'hand-over');
  await update.notify('handoff', { state });
}

export function clearHandoff(update: ConversationUpdate): void {
  update.setState('handoff', undefined);
}
