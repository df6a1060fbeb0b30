import { h, type Child } from './dom.js';

interface Choice {
  label: string;
  description?: string;
}

interface Attached {
  name?: string;
  contentType?: string;
  url?: string;
}

export interface Content<Offered extends Choice = Choice> {
  text?: string;
  choices?: Offered[];
  opener?: string;
  file?: Attached;
  moreFiles?: Attached[];
  template?: { name: string; parameters: string[] };
}

interface Options<Offered> {
  /** Makes the choices into buttons that can be pressed. */
  choose?: (choice: Offered) => void;
  /** Shows `*bold*`, `_italic_` and `~struck~` as WhatsApp does. */
  whatsapp?: boolean;
  /** Pictures from these origins are shown. Any other file is only linked to. */
  imageOrigins?: string[];
}

const MARKS = { '*': 'strong', _: 'em', '~': 's' } as const;
const MARKED = /((?<=^|\s)(?:\*\S(?:[^*\n]*\S)?\*|_\S(?:[^_\n]*\S)?_|~\S(?:[^~\n]*\S)?~)(?!\w))/m;

/** A message as a phone shows it. */
export function bubble<Offered extends Choice>(content: Content<Offered>, options: Options<Offered> = {}): HTMLElement {
  const { text, choices = [], opener, file, moreFiles = [], template } = content;
  const rows = choices.map((choice) => drawChoice(choice, options.choose));
  return h(
    'div',
    { class: 'bubble' },
    ...[...(file ? [file] : []), ...moreFiles].map((each) => drawFile(each, options.imageOrigins)),
    template && h('p', {}, h('em', {}, `Template ${template.name}`), ` ${template.parameters.join(', ')}`),
    text && h('p', { dir: 'auto' }, ...(options.whatsapp ? withMarks(text) : [text])),
    rows.length > 0 &&
      (opener
        ? h('details', { class: 'choices', open: !options.choose }, h('summary', {}, opener), ...rows)
        : h('div', { class: 'choices' }, ...rows)),
  );
}

function drawChoice<Offered extends Choice>(choice: Offered, choose?: (choice: Offered) => void): HTMLElement {
  const parts = [choice.label, choice.description && h('small', {}, choice.description)];
  return choose
    ? h('button', { type: 'button', class: 'choice', onclick: () => choose(choice) }, ...parts)
    : h('span', { class: 'choice' }, ...parts);
}

function drawFile({ name, contentType = '', url = '' }: Attached, imageOrigins: string[] = []): HTMLElement {
  const label = [h('span', {}, name ?? 'File'), contentType && h('small', {}, contentType)];
  if (!/^https?:\/\//i.test(url)) return h('span', { class: 'file' }, ...label);
  const shown = /^image\/(png|jpeg|gif|webp)$/.test(contentType) && imageOrigins.some((at) => url.startsWith(`${at}/`));
  const link = { class: 'file', href: url, target: '_blank', rel: 'noopener noreferrer' };
  return h('a', link, shown && h('img', { src: url, alt: '' }), ...label);
}

function withMarks(text: string): Child[] {
  // Splitting on a group leaves the marked pieces at the odd places.
  return text
    .split(MARKED)
    .map((piece, at) => (at % 2 ? h(MARKS[piece[0] as keyof typeof MARKS], {}, piece.slice(1, -1)) : piece));
}
