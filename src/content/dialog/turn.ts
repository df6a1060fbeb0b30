import type { BotInput } from '../../directline/activity.js';
import type { Block, Progress, Prompt } from '../document/model.js';
import type { Audience } from '../language/audience.js';
import type { Ask } from '../layout/write-choices.js';

export interface Dialogue {
  prompt: Prompt;
  audience: Audience;
}

/** One step of a menu or a form, before it is written for a channel. */
export interface Turn {
  blocks: Block[];
  ask?: Ask;
  toBot?: BotInput[];
  /** Absent when the prompt is closed. */
  progress?: Progress;
}
