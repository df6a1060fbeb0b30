import { h, type Child } from './dom.js';

interface Choice {
  label: string;
  description?: string;
}

interface Attachment {
  name?: string;
  contentType?: string;
  url?: string;
}

interface Content<ChoiceType extends Choice = Choice> {
  text?: string;
  choices?: ChoiceType[];
  opener?: string;
  file?: Attachment;
  moreFiles?: Attachment[];
  template?: { name: string; parameters: string[] };
}

interface Options<ChoiceType> {
  /** Makes the choices into buttons that can be pressed. */
  choose?: (choice: ChoiceType) => void;
  /** Shows `*bold*`, `_italic_` and `~struck~` as WhatsApp does. */
  whatsapp?: boolean;
  /** Pictures from these origins are shown. Any other file is only linked to. */
  imageOrigins?: string[];
}

const MARKUP_TAGS = { '*': 'strong', _: 'em', '~': 's' } as const;
const MARKUP_SPAN = /((?<=^|\s)(?:\*\S(?:[^*\n]*\S)?\*|_\S(?:[^_\n]*\S)?_|~\S(?:[^~\n]*\S)?~)(?!\w))/m;

/** A message as a phone shows it. */
export function bubble<ChoiceType extends Choice>(
  content: Content<ChoiceType>,
  options: Options<ChoiceType> = {},
): HTMLElement {
  const { text, choices = [], opener, file, moreFiles = [], template } = content;
  const rows = choices.map((choice) => renderChoice(choice, options.choose));
  return h(
    'div',
    { class: 'bubble' },
    ...[...(file ? [file] : []), ...moreFiles].map((each) => renderFile(each, options.imageOrigins)),
    template && h('p', {}, h('em', {}, `Template ${template.name}`), ` ${template.parameters.join(', ')}`),
    text && h('p', { dir: 'auto' }, ...(options.whatsapp ? renderWhatsAppMarkup(text) : [text])),
    rows.length > 0 &&
      (opener
        ? h('details', { class: 'choices', open: !options.choose }, h('summary', {}, opener), ...rows)
        : h('div', { class: 'choices' }, ...rows)),
  );
}

function renderChoice<ChoiceType extends Choice>(
  choice: ChoiceType,
  choose?: (choice: ChoiceType) => void,
): HTMLElement {
  const parts = [choice.label, choice.description && h('small', {}, choice.description)];
  return choose
    ? h('button', { type: 'button', class: 'choice', onclick: () => choose(choice) }, ...parts)
    : h('span', { class: 'choice' }, ...parts);
}

function renderFile({ name, contentType = '', url = '' }: Attachment, imageOrigins: string[] = []): HTMLElement {
  const label = [h('span', {}, name ?? 'File'), contentType && h('small', {}, contentType)];
  if (!/^https?:\/\//i.test(url)) return h('span', { class: 'file' }, ...label);
  const shown = /^image\/(png|jpeg|gif|webp)$/.test(contentType) && imageOrigins.some((at) => url.startsWith(`${at}/`));
  const link = { class: 'file', href: url, target: '_blank', rel: 'noopener noreferrer' };
  return h('a', link, shown && h('img', { src: url, alt: '' }), ...label);
}

function renderWhatsAppMarkup(text: string): Child[] {
  // Splitting on a group leaves the marked pieces at the odd indexes.
  return text
    .split(MARKUP_SPAN)
    .map((piece, at) =>
      at % 2 ? h(MARKUP_TAGS[piece[0] as keyof typeof MARKUP_TAGS], {}, piece.slice(1, -1)) : piece,
    );
}
