import type { Capabilities, OutboundContent } from '../../../adapters/contract.js';
import { splitText } from '../text/split.js';

/** A text as messages within the channel's length limit. */
export function layoutText(text: string, { textLimit }: Capabilities): OutboundContent[] {
  return splitText(text.trim(), textLimit).map((part) => ({ type: 'text', text: part }));
}
