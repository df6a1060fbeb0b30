import type { Block, Rich } from './model.js';
import { isBlank, oneLine } from './rich.js';

export const paragraph = (text: Rich | undefined): Block[] =>
  text === undefined || isBlank(text) ? [] : [{ type: 'text', text }];

/** Sets the blocks apart from what goes before. */
export const apart = (blocks: Block[]): Block[] =>
  blocks.map((block, index) => (index === 0 && block.type === 'text' ? { ...block, gap: true } : block));

/** The first words of some blocks, as a label. */
export function titleOf(blocks: Block[]): string | undefined {
  const text = blocks.find((block) => block.type === 'text')?.text;
  return text ? oneLine(text) : blocks.find((block) => block.type === 'file')?.alt;
}
