import { h, option, setChildren, type Child } from '../common/dom.js';
import { RequestError } from '../common/request.js';
import { messageOf } from '../common/toast.js';
import type { Api, ConversationItem, Page } from './api.js';
import type { Monitor } from './monitor.js';

/** What a page is given. The signal aborts when the page is left. */
export interface View {
  api: Api;
  monitor: Monitor;
  query: URLSearchParams;
  signal: AbortSignal;
}

export const heading = (title: string, hint: Child, ...actions: Child[]) =>
  h(
    'header',
    { class: 'heading row spread' },
    h('div', {}, h('h1', { tabindex: -1 }, title), h('p', { class: 'muted' }, hint)),
    h('div', { class: 'row' }, ...actions),
  );

export const panel = (title: string, ...children: Child[]) =>
  h('section', { class: 'panel' }, h('header', {}, h('h2', {}, title)), ...children);

/** Each cell carries its column's name, for the narrow layout, which has no header row. */
export function table(columns: string[], rows: Child[][]): HTMLElement {
  const renderRow = (cells: Child[]) =>
    h('tr', {}, ...cells.map((cell, at) => h('td', { 'data-label': columns[at] }, h('div', {}, cell))));
  return h(
    'table',
    {},
    h('thead', {}, h('tr', {}, ...columns.map((name) => h('th', { scope: 'col' }, name)))),
    h('tbody', {}, ...rows.map(renderRow)),
  );
}

export const withNote = (main: Child, note: Child) =>
  h('div', {}, main, note && h('small', { class: 'note muted' }, note));

/** During an outage a page keeps its last data, and the banner says that it is out of date. */
export const isOutage = (error: unknown) => error instanceof RequestError && [0, 502, 503, 504].includes(error.status);

export const errorAlert = (error: unknown) => h('p', { class: 'failure bad', role: 'alert' }, messageOf(error));

export function customerLink(conversationId: string, { name, address }: ConversationItem['customer'], key: string) {
  const link = h('a', { href: `#/conversations/${conversationId}`, 'data-key': key }, h('bdi', {}, name ?? address));
  return withNote(link, name && address);
}

export function channelPicker({ monitor, query }: View, onchange: () => void): HTMLSelectElement {
  const chosen = query.get('channel') ?? '';
  // A channel that is gone from the settings may still have messages.
  const names = new Set([...monitor.status.channels.map(({ name }) => name), ...(chosen ? [chosen] : [])]);
  const options = [option('', 'All channels'), ...[...names].map((name) => option(name))];
  return Object.assign(h('select', { 'aria-label': 'Channel', onchange }, ...options), { value: chosen });
}

/** Keeps a page's filters in the URL, so that Back and a shared link show the same list. */
export function saveFiltersInUrl(filters: Record<string, string>): void {
  const query = new URLSearchParams(Object.entries(filters).filter(([, value]) => value)).toString();
  history.replaceState(null, '', location.hash.replace(/\?.*/, '') + (query && `?${query}`));
}

/** A list that is fetched a page at a time. A refresh fetches as many pages as are shown, and redraws on a change. */
export class PagedList<Item> {
  readonly element = h('div', {}, h('p', { class: 'empty muted' }, 'Loading…'));
  #pages = 1;
  #rendered = '';
  #latestRequest = 0;

  constructor(
    private readonly fetchPage: (cursor?: string) => Promise<Page<Item>>,
    private readonly render: (items: Item[], more: Child) => Child[],
    private readonly moreLabel = 'Show more',
  ) {}

  /** For when the filters have changed. */
  restart(): Promise<void> {
    this.#pages = 1;
    this.#rendered = '';
    return this.refresh();
  }

  async refresh(): Promise<void> {
    const requestId = ++this.#latestRequest;
    try {
      const page = await this.#fetchShown();
      const rendered = JSON.stringify(page);
      if (requestId !== this.#latestRequest || rendered === this.#rendered) return;
      this.#rendered = rendered;
      setChildren(this.element, ...this.render(page.items, page.next !== null && this.#moreButton()));
    } catch (error) {
      if (requestId !== this.#latestRequest || (this.#rendered && isOutage(error))) return;
      this.#rendered = '';
      setChildren(this.element, errorAlert(error));
    }
  }

  async #fetchShown(): Promise<Page<Item>> {
    const shown = await this.fetchPage();
    for (let count = 1; count < this.#pages && shown.next !== null; count++) {
      const { items, next } = await this.fetchPage(shown.next);
      shown.items.push(...items);
      shown.next = next;
    }
    return shown;
  }

  #moreButton(): HTMLElement {
    const onclick = () => {
      this.#pages++;
      void this.refresh();
    };
    return h('div', { class: 'more' }, h('button', { 'data-key': 'more', onclick }, this.moreLabel));
  }
}
