import { z } from 'zod';
import type { BotInput } from '../../directline/activity.js';

/** The types that Direct Line's documentation has a client send. */
const DOCUMENTED_TYPES = new Set(['message', 'event', 'endOfConversation']);

const cardAction = z.object({ action: z.object({ verb: z.string().optional(), data: z.unknown().optional() }) });

/** What to post instead of an input that Direct Line has refused, if its type may be the cause. */
export function withAcceptedType(input: BotInput): BotInput | undefined {
  const { type, name = type, action, value = action && { action }, channelData } = input;
  if (DOCUMENTED_TYPES.has(type)) return undefined;
  const execute = name === 'adaptiveCard/action' ? cardAction.safeParse(value).data?.action : undefined;
  if (!execute) return { type: 'event', name, value, channelData };
  // The customer has filled in a card, and a bot that does not expect an event would drop it without a word.
  return { type: 'message', value: execute.data, channelData: { ...channelData, postBack: true, verb: execute.verb } };
}
