export type Child = Node | string | false | null | undefined;

/** An event's listener, or an attribute's value. `false` and `undefined` leave the attribute out. */
type Props = { [Type in keyof HTMLElementEventMap as `on${Type}`]?: (event: HTMLElementEventMap[Type]) => void } & {
  [attribute: string]: string | number | boolean | undefined | ((event: never) => void);
};

/** Makes an element. Strings become text nodes, so nothing that a customer wrote is ever parsed as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  props: Props = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === 'function') element.addEventListener(name.slice('on'.length), value as EventListener);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...withoutEmpty(children));
  return element;
}

export function svg(tag: string, attributes: Record<string, string | number>, ...children: Child[]): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...withoutEmpty(children));
  return element;
}

/** Replaces an element's children. The keyboard's focus moves to the new element with the same `data-key`. */
export function setChildren(parent: HTMLElement, ...children: Child[]): void {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) ? focused.dataset.key : undefined;
  parent.replaceChildren(...withoutEmpty(children));
  if (key) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

const withoutEmpty = (children: Child[]) => children.filter((child): child is Node | string => Boolean(child));

export const field = (label: string, control: HTMLElement) =>
  h('label', { class: 'field' }, h('span', {}, label), control);

export const option = (value: string, label = value) => h('option', { value }, label);

export type Tone = 'good' | 'wait' | 'bad' | 'plain';

export const badge = (tone: Tone, text: string) => h('span', { class: `badge ${tone}` }, text);

export const emptyState = (title: string, hint: string) =>
  h('div', { class: 'empty' }, h('strong', {}, title), h('p', {}, hint));

export const definitionList = (rows: [name: string, value: Child][]) =>
  h(
    'dl',
    { class: 'facts' },
    ...rows.flatMap(([name, value]) => (value ? [h('dt', {}, name), h('dd', {}, value)] : [])),
  );

export const brand = (page: string) =>
  h(
    'span',
    { class: 'brand' },
    h('img', { src: new URL('icon.svg', import.meta.url).href, alt: '', width: 24, height: 24 }),
    h('strong', {}, 'directline-relay'),
    h('span', { class: 'muted' }, page),
  );

/** A form that calls `submit` instead of navigating. */
export function form(props: Props, submit: () => void, ...children: Child[]): HTMLFormElement {
  const onsubmit = (event: SubmitEvent) => {
    event.preventDefault();
    submit();
  };
  return h('form', { ...props, onsubmit }, ...children);
}
