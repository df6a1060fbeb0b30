import type { OutboundContent } from '../../adapters/contract.js';
import type { Progress, Prompt } from '../cards/model.js';
import type { Activity } from '../directline/activity.js';
import type { Audience } from './audience.js';
import { splitText } from './split.js';

export interface Rendered {
  messages: OutboundContent[];
  prompt?: Prompt;
  progress?: Progress;
}

const texts = (text: string, audience: Audience): OutboundContent[] =>
  splitText(text, audience.capabilities.textLimit).map((part) => ({ type: 'text', text: part }));

export function renderActivity(
  activity: Activity,
  audience: Audience,
  options: { promptId: string; prefix?: string; fileSizes?: ReadonlyMap<string, number> },
): Rendered {
  return { messages: activity.text ? texts([options.prefix, activity.text].filter(Boolean).join(' '), audience) : [] };
}

export function asPlainText(content: OutboundContent, audience: Audience): OutboundContent[] {
  return content.type === 'file' ? texts(`${content.caption ?? ''}\n${content.url}`.trim(), audience) : [content];
}
