import type { OutboundContent } from '../../adapters/contract.js';
import type { BotInput } from '../directline/activity.js';
import type { Audience } from '../translate/audience.js';
import type { Progress, Prompt } from './model.js';

export type { Progress, Prompt };
export interface Answered {
  taken: boolean;
  toBot: BotInput[];
  messages: OutboundContent[];
  progress?: Progress;
  open: boolean;
  secret?: boolean;
}
export const promptIdOf = (choiceId: string): string | undefined => /^([\da-f-]{36}):/.exec(choiceId)?.[1];
export const answerPrompt: (
  prompt: Prompt,
  progress: Progress | undefined,
  input: { text: string } | { choiceId: string; label?: string },
  audience: Audience,
  now: Date,
) => Answered = () => ({ taken: false, toBot: [], messages: [], open: false });
export const abandonPrompt: (
  prompt: Prompt,
  progress: Progress | undefined,
  audience: Audience,
) => BotInput[] = () => [];
