import { fill, form, h } from '../common/dom.js';
import { attempt } from '../common/toast.js';

/** Within this many pixels of the end, the reader is taken to be following along. */
const NEAR_END = 60;

/** A scrolling list that keeps to its end, unless the reader has scrolled back. */
export class Log {
  readonly element: HTMLElement;
  readonly #shown = new Map<string, HTMLElement>();
  #following = true;

  constructor(
    label: string,
    className: string,
    private readonly whenEmpty: HTMLElement,
  ) {
    const element = h('div', { class: `log ${className}`, role: 'log', 'aria-label': label, tabindex: 0 }, whenEmpty);
    let lastTop = 0;
    element.addEventListener('scroll', () => {
      const nearEnd = element.scrollHeight - element.scrollTop - element.clientHeight < NEAR_END;
      if (nearEnd || element.scrollTop < lastTop) this.#following = nearEnd;
      lastTop = element.scrollTop;
    });
    // What has just been opened comes into view.
    element.addEventListener('click', ({ target }) => {
      const opened = target instanceof Element && target.closest('summary')?.parentElement;
      if (opened) requestAnimationFrame(() => opened.scrollIntoView({ block: 'nearest' }));
    });
    // A picture takes up its room only once it has loaded, and the panels around may grow.
    element.addEventListener('load', () => this.#follow(), { capture: true });
    new ResizeObserver(() => this.#follow()).observe(element);
    this.element = element;
  }

  put(id: string, item: HTMLElement): void {
    const earlier = this.#shown.get(id);
    if (earlier instanceof HTMLDetailsElement && item instanceof HTMLDetailsElement) item.open = earlier.open;
    if (earlier) earlier.replaceWith(item);
    else this.element.append(item);
    this.#shown.set(id, item);
    this.whenEmpty.remove();
    this.#follow();
  }

  clear(): void {
    this.#shown.clear();
    this.#following = true;
    fill(this.element, this.whenEmpty);
  }

  #follow(): void {
    if (this.#following) this.element.scrollTop = this.element.scrollHeight;
  }
}

/** A line to type in. What could not be sent is put back. */
export function composer(label: string, submit: (text: string) => Promise<unknown>, ...before: HTMLElement[]) {
  const input = h('input', { 'aria-label': label, placeholder: label, autocomplete: 'off' });
  const sendTyped = () => {
    const text = input.value.trim();
    if (!text) return;
    input.value = '';
    attempt(() =>
      submit(text).catch((error: unknown) => {
        input.value ||= text;
        throw error;
      }),
    );
  };
  return form({ class: 'composer' }, sendTyped, ...before, input, h('button', { class: 'primary' }, 'Send'));
}
