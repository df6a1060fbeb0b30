import { form, h, setChildren } from '../common/dom.js';
import { runAction } from '../common/toast.js';

/** Within this many pixels of the end, the list keeps scrolling to new entries. */
const NEAR_END = 60;

/** A scrolling list that stays at its end, unless the user has scrolled back. */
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
    // Scrolls an entry into view when it is expanded.
    element.addEventListener('click', ({ target }) => {
      const opened = target instanceof Element && target.closest('summary')?.parentElement;
      if (opened) requestAnimationFrame(() => opened.scrollIntoView({ block: 'nearest' }));
    });
    // A picture gets its height only once it has loaded, and the neighbouring panels may grow.
    element.addEventListener('load', () => this.#scrollIfFollowing(), { capture: true });
    new ResizeObserver(() => this.#scrollIfFollowing()).observe(element);
    this.element = element;
  }

  put(id: string, item: HTMLElement): void {
    const earlier = this.#shown.get(id);
    if (earlier instanceof HTMLDetailsElement && item instanceof HTMLDetailsElement) item.open = earlier.open;
    if (earlier) earlier.replaceWith(item);
    else this.element.append(item);
    this.#shown.set(id, item);
    this.whenEmpty.remove();
    this.#scrollIfFollowing();
  }

  clear(): void {
    this.#shown.clear();
    this.#following = true;
    setChildren(this.element, this.whenEmpty);
  }

  #scrollIfFollowing(): void {
    if (this.#following) this.element.scrollTop = this.element.scrollHeight;
  }
}

/** A text box with a Send button. Text that could not be sent is put back. */
export function composer(label: string, submit: (text: string) => Promise<unknown>, ...before: HTMLElement[]) {
  const input = h('input', { 'aria-label': label, placeholder: label, autocomplete: 'off' });
  const sendTyped = () => {
    const text = input.value.trim();
    if (!text) return;
    input.value = '';
    runAction(() =>
      submit(text).catch((error: unknown) => {
        input.value ||= text;
        throw error;
      }),
    );
  };
  return form({ class: 'composer' }, sendTyped, ...before, input, h('button', { class: 'primary' }, 'Send'));
}
