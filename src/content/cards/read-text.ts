import type { Activity } from '../../directline/activity.js';
import { paragraph } from '../document/blocks.js';
import { limits } from '../document/limits.js';
import type { Block } from '../document/model.js';
import { parseMessage } from '../markdown/blocks.js';
import { cutPoint } from '../text/split.js';
import type { Draft } from './draft.js';
import { textOf } from './json.js';

/** An activity's own text, with the pictures in it. */
export function readText({ text = '', textFormat }: Activity, draft: Draft): Block[] {
  const kept = text.slice(0, cutPoint(text, limits.characters));
  const notice = paragraph(kept === text ? undefined : draft.audience.phrases.shortened);
  const parts =
    textFormat?.toLowerCase() === 'plain' ? [{ text: kept }] : parseMessage(kept, draft.audience, draft.references);
  const blocks = parts.flatMap((part) =>
    'text' in part ? paragraph(part.text) : draft.picture(part.url, textOf(part.alt)),
  );
  return [...blocks, ...notice];
}
