import { lookup } from 'mime-types';
import { paragraph } from '../document/blocks.js';
import type { Block, Document, Field, FileBlock, Option, Rich, Section } from '../document/model.js';
import { labelled } from '../document/rich.js';
import type { Audience } from '../language/audience.js';
import { fill } from '../language/wording.js';
import { readMarkdown } from '../markdown/blocks.js';
import { isWebLink, repeatsLink, usableLink } from '../text/links.js';
import { textOf } from './json.js';

/** An option with what it stands under, such as its card's title, to tell it from another of the same label. */
export type DraftOption = Option & { context?: string };

/** A document while its sources are read into it, with the pieces that every kind of card has. */
export class Draft implements Document {
  /** What the customer sees at once. */
  readonly blocks: Block[] = [];
  readonly sections: Section[] = [{ blocks: this.blocks }];
  readonly options: DraftOption[] = [];
  readonly fields: Field[] = [];
  #cards = 0;

  constructor(readonly audience: Audience) {}

  nextCard(): number {
    return this.#cards++;
  }

  markdown(value: unknown): Rich {
    return readMarkdown(textOf(value)?.trim() ?? '', this.audience);
  }

  link(label: string | undefined, url: string | undefined): Block[] {
    const link = usableLink(url);
    if (!link) return this.unavailable(label);
    return paragraph(repeatsLink(label ?? '', link) ? link : labelled(label, link));
  }

  unavailable(label: string | undefined): Block[] {
    return label ? paragraph(fill(this.audience.phrases.unavailable, { label })) : [];
  }

  file(url: string | undefined, about: { contentType?: string; name?: string; alt?: string }): Block[] {
    const link = usableLink(url);
    if (!link || !isWebLink(link)) {
      return paragraph(labelled(about.name ?? about.alt, this.audience.phrases.fileUnavailable));
    }
    const file: FileBlock = { type: 'file', url: link, contentType: typeOfFile(link, about) };
    if (about.name) file.name = about.name;
    if (about.alt) file.alt = about.alt;
    return [file];
  }

  picture(url: string | undefined, alt: string | undefined): Block[] {
    if (!url || !isWebLink(url.trim())) return paragraph(alt);
    return this.file(url, { contentType: 'image/*', alt });
  }
}

/** Types that senders write in another way than providers list them. */
const ALIASES = new Map([
  ['image/jpg', 'image/jpeg'],
  ['audio/mp3', 'audio/mpeg'],
  ['audio/x-m4a', 'audio/mp4'],
  ['application/mp4', 'video/mp4'],
]);

function typeOfFile(url: string, { contentType = '', name = '' }: { contentType?: string; name?: string }): string {
  const declared = (contentType.split(';')[0] ?? '').trim().toLowerCase();
  const isExact = /^[\w.+-]+\/[\w.+-]+$/.test(declared) && declared !== 'application/octet-stream';
  const path = url.replace(/^\w+:\/\/[^/]*|[?#].*/g, '');
  let type = isExact ? declared : lookup(name) || lookup(path) || 'application/octet-stream';
  // Many picture links have no telling ending. If the guess is wrong, the provider refuses and the link is sent.
  if (declared === 'image/*' && !type.startsWith('image/')) type = 'image/jpeg';
  return ALIASES.get(type) ?? type;
}
