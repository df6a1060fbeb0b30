import type { Activity } from '../../directline/activity.js';
import { paragraph } from '../document/blocks.js';
import { limits } from '../document/limits.js';
import type { Block } from '../document/model.js';
import { parseMarkdown } from '../markdown/blocks.js';
import { cutPoint } from '../text/split.js';
import type { Draft } from './draft.js';
import { textOf } from './json.js';

const PICTURE_LINE = /^!\[([^[\]\n]*)\]\((https?:\/\/[^\s()]+)\)[ \t]*$/im;

/** An activity's own text, with the pictures in it. */
export function readText({ text = '', textFormat }: Activity, draft: Draft): Block[] {
  const kept = text.slice(0, cutPoint(text, limits.characters));
  const notice = paragraph(kept === text ? undefined : draft.audience.phrases.shortened);
  if (textFormat?.toLowerCase() === 'plain') return [...paragraph(kept), ...notice];
  const pieces = kept.includes('```') ? [kept] : kept.split(PICTURE_LINE);
  const blocks = pieces.flatMap((piece, index) => {
    if (index % 3 === 0) return paragraph(parseMarkdown(piece, draft.audience));
    return index % 3 === 1 ? draft.picture(pieces[index + 1], textOf(piece)) : [];
  });
  return [...blocks, ...notice];
}
