import { paragraph, withGap } from '../../document/blocks.js';
import type { Block, RichText } from '../../document/model.js';
import { bold, labelled } from '../../document/rich-text.js';
import { expandDates } from '../../language/dates.js';
import { usableLink } from '../../text/links.js';
import type { Draft } from '../draft.js';
import { keywordOf, listOf, objectOf, objectsOf, textOf, type Json } from '../json.js';

// The elements that have no input and no children.

const MAX_ICON_PIXELS = 64;
const DECORATION = /\b(?:icon|logo|spacer|divider|separator|avatar|arrow|chevron)\b|^(?:image|picture)$/i;

export function readTextBlock(element: Json, draft: Draft): Block[] {
  const text = draft.markdown(element.text);
  if (keywordOf(element.style) === 'heading') return withGap(paragraph(bold(text)));
  return paragraph(keywordOf(element.weight) === 'bolder' ? bold(text) : text);
}

/** Text runs hold no markdown. */
export function readRichText(element: Json, draft: Draft): Block[] {
  const runs = listOf(element.inlines).map((inline) => {
    const run = typeof inline === 'string' ? { text: inline } : objectOf(inline);
    if (run.isVisible === false) return '';
    let text: RichText = expandDates(
      typeof run.text === 'string' ? run.text : (textOf(run.text) ?? ''),
      draft.audience,
    );
    if (keywordOf(run.weight) === 'bolder') text = bold(text);
    if (run.italic === true) text = { style: 'italic', text };
    if (run.strikethrough === true) text = { style: 'strike', text };
    const link = usableLink(textOf(objectOf(run.selectAction).url));
    return link ? [text, ` (${link})`] : text;
  });
  return paragraph(runs);
}

export function readFacts(element: Json, draft: Draft): Block[] {
  return objectsOf(element.facts).flatMap(({ title, value }) =>
    paragraph(labelled(draft.markdown(title), draft.markdown(value))),
  );
}

export function isTiny(length: unknown): boolean {
  return typeof length === 'string' && length.endsWith('px') && parseFloat(length) <= MAX_ICON_PIXELS;
}

/** An icon is not worth a message. Its description is kept where it says something, such as "Cloudy". */
export function readImage(image: Json, inNarrowColumn: boolean, draft: Draft): Block[] {
  const alt = textOf(image.altText);
  const size = keywordOf(image.size);
  const isSized = ['medium', 'large'].includes(size) || /^\d/.test(textOf(image.width) ?? '');
  if (keywordOf(image.style) === 'person' && size !== 'large' && size !== 'medium') return [];
  const isIcon = size === 'small' || isTiny(image.width) || isTiny(image.height) || (inNarrowColumn && !isSized);
  if (isIcon) return paragraph(alt && !DECORATION.test(alt) ? alt : undefined);
  return /\bspacer\b/i.test(`${alt ?? ''} ${textOf(image.url) ?? ''}`) ? [] : draft.picture(textOf(image.url), alt);
}

export function readMedia(media: Json, draft: Draft): Block[] {
  const source = objectsOf(media.sources).find(({ url }) => textOf(url));
  const alt = textOf(media.altText);
  if (!source) return draft.picture(textOf(media.poster), alt);
  return draft.file(textOf(source.url), { contentType: textOf(source.mimeType), alt });
}

/** The text of an element that only some hosts know, such as Teams' Badge, CodeBlock and CompoundButton. */
export function readUnknown(element: Json, draft: Draft): Block[] {
  const code = textOf(element.codeSnippet);
  return [
    ...[element.title, element.text, element.description].flatMap((text) => paragraph(draft.markdown(text))),
    ...paragraph(code && { style: 'pre', text: code }),
  ];
}
