import type { BotInput } from '../../directline/activity.js';
import type { Submit } from '../document/model.js';
import type { Audience } from '../language/audience.js';
import { isObject } from './json.js';

// The activities that Web Chat sends for each kind of action.

export const imBack = (text: string): BotInput => ({ type: 'message', text, textFormat: 'plain' });

export const postBack = (value: unknown): BotInput => ({
  type: 'message',
  ...(typeof value === 'string' ? { text: value } : { value }),
  channelData: { postBack: true },
});

export const messageBack = (text: string | undefined, value: unknown, displayText: string | undefined): BotInput => ({
  type: 'message',
  ...(text !== undefined && { text }),
  ...(value !== undefined && { value }),
  channelData: { messageBack: displayText === undefined ? {} : { displayText } },
});

/** An Adaptive Card's action, with the inputs that are set written over its data. */
export function submitActivity(
  { data, execute }: Submit,
  inputs: Record<string, string>,
  audience: Audience,
): BotInput {
  const hasInputs = Object.keys(inputs).length > 0;
  const value = isObject(data) ? { ...data, ...inputs } : data && !hasInputs ? data : inputs;
  if (execute && audience.executeAs === 'invoke') {
    const action = { type: 'Action.Execute', ...execute, data: value };
    return { type: 'invoke', name: 'adaptiveCard/action', value: { action, trigger: 'manual' } };
  }
  const input = typeof value === 'string' ? imBack(value) : postBack(value);
  // Web Chat throws on string data beside inputs. Here the bot gets both.
  if (typeof data === 'string' && data && hasInputs) input.text = data;
  // Two actions may differ in nothing but their verb.
  if (execute?.verb) input.channelData = { ...input.channelData, verb: execute.verb };
  return input;
}
