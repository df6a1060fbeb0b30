import { badge, brand, emptyState, h, setChildren, type Child } from '../common/dom.js';
import { formatNumber } from '../common/format.js';
import type { Api } from './api.js';
import { cards } from './cards.js';
import { customers } from './customers.js';
import { deadLetters } from './dead-letters.js';
import type { Monitor } from './monitor.js';
import { overview } from './overview.js';
import { transcript } from './transcript.js';
import type { View } from './view.js';

const SECTIONS: [path: string, title: string, page: (view: View) => Child[]][] = [
  ['', 'Overview', overview],
  ['customers', 'Customers', customers],
  ['dead-letters', 'Dead letters', deadLetters],
  ['cards', 'Cards', cards],
];

/** The frame around the pages. Pages are named in the fragment, so the server needs only one route. */
export function shell(api: Api, monitor: Monitor, signOut: () => void, session: AbortSignal): HTMLElement[] {
  const [problemCount, deadLetterCount] = [h('span'), h('span')];
  const links = SECTIONS.map(([path, title]) =>
    h('a', { href: `#/${path}` }, title, path === '' && problemCount, path === 'dead-letters' && deadLetterCount),
  );
  const banner = h('p', { class: 'banner', role: 'alert' });
  const main = h('main', { class: 'stack' });
  let currentPage = new AbortController();

  function navigate(): void {
    currentPage.abort();
    currentPage = new AbortController();
    const [, path = '', query] = /^#?\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
    const view = {
      api,
      monitor,
      query: new URLSearchParams(query),
      signal: AbortSignal.any([currentPage.signal, session]),
    };
    const conversationId = /^conversations\/([\w-]+)$/.exec(path)?.[1];
    const current = SECTIONS.findIndex(([known]) => known === (conversationId ? 'customers' : path));
    const [, title = 'Not found', page = notFound] = SECTIONS[current] ?? [];

    links.forEach((link, index) => (link.ariaCurrent = index === current ? 'page' : null));
    document.title = `${title} · directline-relay`;
    setChildren(main, ...(conversationId ? transcript(view, conversationId) : page(view)));
    main.querySelector('h1')?.focus();
  }

  monitor.watch(() => {
    const { problems, deadLetters } = monitor.status;
    setChildren(problemCount, problems.length > 0 && badge('bad', formatNumber(problems.length)));
    setChildren(deadLetterCount, deadLetters > 0 && badge('bad', formatNumber(deadLetters)));
    const errorMessage = monitor.errorMessage ? `${monitor.errorMessage} What you see may be out of date.` : '';
    if (banner.textContent !== errorMessage) setChildren(banner, errorMessage);
  }, session);
  addEventListener('hashchange', navigate, { signal: session });
  navigate();

  const nav = h('nav', { 'aria-label': 'Pages' }, ...links);
  return [
    h('header', { class: 'top' }, brand('Console'), nav, h('button', { onclick: signOut }, 'Sign out')),
    banner,
    main,
  ];
}

const notFound = () => [emptyState('There is no such page', 'Choose one above.')];
