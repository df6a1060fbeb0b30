import type { OutboundContent } from '../../adapters/contract.js';
import { isShortcut } from '../cards/choice-ids.js';
import { paragraph } from '../cards/draft.js';
import { openingTurn } from '../cards/menu.js';
import type { Block, Progress, Prompt } from '../cards/model.js';
import { readActivity } from '../cards/read-activity.js';
import type { Activity } from '../directline/activity.js';
import type { Audience } from './audience.js';
import { fileAsLine, type FileSizes, write } from './write.js';
import { writeNumbered, writeText } from './write-choices.js';

export interface Rendered {
  messages: OutboundContent[];
  /** Present when the messages offer choices or ask a question. */
  prompt?: Prompt;
  /** Present when a form starts at once. */
  progress?: Progress;
}

export interface RenderOptions {
  promptId: string;
  /** Plain text to put before the first text, such as an agent's name. */
  prefix?: string;
  /** In bytes, by URL. A file that is too large for the channel goes as a link. */
  fileSizes?: FileSizes;
}

/** Turns a bot's activity into messages that fit the channel. It never throws. */
export function renderActivity(activity: Activity, audience: Audience, options: RenderOptions): Rendered {
  try {
    return render(activity, audience, options);
  } catch {
    // One activity that cannot be read must not stop a conversation.
    const text = [activity.text, activity.summary].find(Boolean) ?? audience.phrases.cardUnavailable;
    return { messages: write(prefixed(paragraph(text), options.prefix), undefined, audience) };
  }
}

/** Whether an activity was more than one reply may become, and has lost its end. */
export function wasShortened({ messages }: Rendered, { phrases }: Audience): boolean {
  if (phrases.shortened === '') return false;
  const isNotice = (message: OutboundContent) => message.type === 'text' && message.text.endsWith(phrases.shortened);
  return messages.some(isNotice);
}

function render(activity: Activity, audience: Audience, { promptId, prefix, fileSizes }: RenderOptions): Rendered {
  const { sections, options, fields } = readActivity(activity, audience);
  const [visible, ...hidden] = sections;
  const blocks = visible?.blocks ?? [];
  if (!options.some(({ section }) => section === 0)) {
    return { messages: blocks.length > 0 ? write(prefixed(blocks, prefix), undefined, audience, fileSizes) : [] };
  }
  // What has been sent need not be stored.
  const unsent = [{ blocks: [] }, ...hidden];
  const prompt: Prompt = { version: 1, id: promptId, activityId: activity.id, sections: unsent, options, fields };
  const turn = openingTurn(blocks, { prompt, audience });
  const messages = write(prefixed(turn.blocks, prefix), turn.ask, audience, fileSizes);
  return { messages, prompt, ...(turn.progress?.form && { progress: turn.progress }) };
}

function prefixed(blocks: Block[], prefix: string | undefined): Block[] {
  if (!prefix) return blocks;
  const [first, ...rest] = blocks;
  if (first?.type !== 'text') return [...paragraph(prefix), ...blocks];
  return [{ type: 'text', text: [/\s$/.test(prefix) ? prefix : `${prefix} `, first.text] }, ...rest];
}

/** The same content as text alone, for when a provider refuses it. Its numbers answer the same prompt. */
export function asPlainText(content: OutboundContent, audience: Audience): OutboundContent[] {
  switch (content.type) {
    case 'buttons':
    case 'list': {
      const choices = content.choices
        .filter(({ id }) => !isShortcut(id))
        .map(({ id, label, description }) => ({ id, label: description ?? label }));
      return writeNumbered(content.text, { choices, hints: [], apart: true }, audience);
    }
    case 'file':
      return writeText(`${content.caption ?? ''}\n${fileAsLine(content)}`, audience.capabilities);
    default:
      return [content];
  }
}
