import type { Block, RichText } from './model.js';
import { isBlank, oneLine } from './rich-text.js';

export const paragraph = (text: RichText | undefined): Block[] =>
  text === undefined || isBlank(text) ? [] : [{ type: 'text', text }];

/** Puts an empty line before the first block, if it is text. */
export const withGap = (blocks: Block[]): Block[] =>
  blocks.map((block, index) => (index === 0 && block.type === 'text' ? { ...block, gap: true } : block));

/** The first text of some blocks on one line, or else a file's description. */
export function titleOf(blocks: Block[]): string | undefined {
  const text = blocks.find((block) => block.type === 'text')?.text;
  return text ? oneLine(text) : blocks.find((block) => block.type === 'file')?.alt;
}
