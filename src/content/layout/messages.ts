import type { Capabilities, Choice, OutboundContent } from '../../../adapters/contract.js';
import { limits } from '../document/limits.js';
import type { Block, FileBlock } from '../document/model.js';
import { formatRichText, labelled, plainText } from '../document/rich-text.js';
import type { Audience } from '../language/audience.js';
import { withoutDataUrls } from '../text/links.js';
import { deriveFileName, essenceOf } from '../text/media-type.js';
import { layoutInputRequest, type InputRequest } from './input-request.js';
import { layoutText } from './text.js';

export type FileSizes = ReadonlyMap<string, number>;

const MAX_FILE_NAME = 240;
/** A truncated reply keeps this many of its last messages, which hold its question. */
const MAX_ENDING = 5;

/** Lays out blocks, and the input request after them, as messages that fit the channel. */
export function layoutMessages(
  blocks: Block[],
  request: InputRequest | undefined,
  audience: Audience,
  sizes?: FileSizes,
): OutboundContent[] {
  const { capabilities, phrases } = audience;
  const clean = (text: string) => withoutDataUrls(text, phrases.fileUnavailable);
  const messages: OutboundContent[][] = [];
  let text = '';
  const add = (line: string, gap = false) => (text += (text && (gap ? '\n\n' : '\n')) + withoutBlankEnds(clean(line)));

  for (const block of blocks) {
    if (block.type === 'text') {
      add(formatRichText(block.text, capabilities.markup, phrases), block.gap);
      continue;
    }
    const captionLimit = captionLimitOf(block, capabilities, sizes?.get(block.url));
    if (captionLimit === undefined) {
      add(fileAsLine(block));
      continue;
    }
    // The text just before a file is its caption, where the kind of file takes one.
    const isCaption = text !== '' && text.length <= captionLimit;
    const caption = isCaption ? text : clean(block.alt ?? '');
    const given = clean(block.name ?? '').trim();
    // A phone shows a document by its name, and opens it by that name's extension.
    const derived = block.contentType.startsWith('image/') ? undefined : deriveFileName(block.contentType, block.url);
    const name = given && given.length <= MAX_FILE_NAME ? given : derived;
    const file: OutboundContent = {
      type: 'file',
      url: block.url,
      contentType: block.contentType,
      ...(name && { name }),
      ...(caption && caption.length <= captionLimit && { caption }),
    };
    messages.push(isCaption ? [] : layoutText(text, audience), [file]);
    text = '';
  }

  const cleanChoice = (choice: Choice) => ({ ...choice, label: clean(choice.label) });
  const cleanRequest = request && {
    ...request,
    choices: request.choices.map(cleanChoice),
    hints: request.hints.map(clean),
  };
  messages.push(cleanRequest ? layoutInputRequest(text, cleanRequest, audience) : layoutText(text, audience));
  return truncateMessages(messages.flat(), request ? MAX_ENDING : 0, audience);
}

/** Keeps the indent of a first line, which a list may need. */
const withoutBlankEnds = (text: string) => text.replace(/^\n+/, '').trimEnd();

export const fileAsLine = ({ name, alt, url }: Pick<FileBlock, 'name' | 'alt' | 'url'>): string =>
  plainText(labelled(name ?? alt, url));

/** Undefined if the file has to be sent as a link. */
function captionLimitOf(file: FileBlock, { media = [] }: Capabilities, bytes = 0): number | undefined {
  if (file.asLink) return undefined;
  return media.find(({ types, maxBytes }) => types.includes(essenceOf(file.contentType)) && bytes <= maxBytes)
    ?.captionLimit;
}

function truncateMessages(messages: OutboundContent[], ending: number, audience: Audience): OutboundContent[] {
  if (messages.length <= limits.messages) return messages;
  const notice = layoutText(audience.phrases.shortened, audience).slice(0, MAX_ENDING);
  const beginning = messages.slice(0, limits.messages - notice.length - ending);
  return [...beginning, ...notice, ...messages.slice(messages.length - ending)];
}
