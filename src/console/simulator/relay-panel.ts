import type { Status } from '../../http/api/schemas-responses.js';
import { badge, emptyState, h, setChildren } from '../common/dom.js';
import { formatTime, pluralize } from '../common/format.js';
import { poll, request } from '../common/request.js';
import { runAction } from '../common/toast.js';
import { relayUrl, send, type EntryOf, type Setup, type Switches } from './api.js';
import { Log } from './log.js';

const QUEUE_POLL_MS = 700;

const HOPS = {
  webhook: { arrow: '→', title: 'Signed webhook', route: 'provider to relay' },
  post: { arrow: '→', title: 'Activity', route: 'relay to Direct Line' },
  read: { arrow: '←', title: 'Reply', route: 'Direct Line to relay' },
  send: { arrow: '←', title: 'Provider call', route: 'relay to provider' },
};

const SWITCHES: [keyof Switches, string][] = [
  ['providerDown', 'Provider is down'],
  ['providerRejects', 'Provider rejects'],
  ['directLineDown', 'Direct Line is down'],
];

/** The calls to and from the relay, and the switches that simulate failures. */
export class RelayPanel {
  readonly element: HTMLElement;
  readonly #queue = h('span', { class: 'row', role: 'status' });
  readonly #log = new Log(
    'Calls',
    'calls',
    emptyState('No calls yet', 'Each call appears here as it happens. Open one to see what it carried.'),
  );
  readonly #switches = SWITCHES.map(([name, label]) => {
    const onchange = () => runAction(() => send({ do: 'switch', switches: { [name]: input.checked } }));
    const input: HTMLInputElement = h('input', { type: 'checkbox', role: 'switch', onchange });
    return { name, input, label: h('label', { class: 'switch' }, input, label) };
  });

  constructor({ adminToken }: Setup) {
    const title = h('div', {}, h('h2', {}, 'Relay'), h('small', { class: 'muted' }, 'Every call, as it happens'));
    this.element = h(
      'section',
      { class: 'panel relay', 'aria-label': 'Relay' },
      h('header', { class: 'row spread' }, title, this.#queue),
      this.#log.element,
      h(
        'footer',
        {},
        h('div', { class: 'row' }, ...this.#switches.map(({ label }) => label)),
        h('small', { class: 'muted' }, 'Simulate an outage and keep typing. Messages wait, then arrive in order.'),
      ),
    );
    poll(() => this.#showQueue(adminToken), QUEUE_POLL_MS);
  }

  clear(): void {
    this.#log.clear();
  }

  show(entry: EntryOf<'call' | 'switches'>): void {
    if (entry.kind === 'switches') {
      for (const { name, input } of this.#switches) input.checked = entry.switches[name];
      return;
    }
    const { id, hop, summary, status, detail } = entry;
    const { arrow, title, route } = HOPS[hop];
    const failed = status !== undefined && (status === 0 || status >= 400);

    const head = h(
      'summary',
      {},
      h('span', { class: 'arrow', 'aria-hidden': 'true' }, arrow),
      h('span', { class: 'call-title' }, h('strong', {}, title), h('small', { class: 'muted' }, route)),
      h('span', { class: failed ? 'call-summary bad' : 'call-summary' }, summary),
      status !== undefined && badge(failed ? 'bad' : 'good', status ? String(status) : 'no answer'),
    );
    const call = h('details', { class: `call ${hop}` }, head, h('pre', {}, `${formatTime(entry.at)}\n${detail}`));
    this.#log.put(id, call);
  }

  async #showQueue(token: string): Promise<void> {
    // The page has a banner for a demo that has stopped.
    const status = await request<Status>('GET', relayUrl('api/v1/status'), { token }).catch(() => undefined);
    if (!status) return;
    const waiting = status.queues.in.depth + status.queues.out.depth;
    const badges = [
      waiting ? badge('wait', `${pluralize(waiting, 'message')} waiting`) : badge('good', 'Nothing waiting'),
    ];
    if (status.deadLetters > 0) badges.push(badge('bad', pluralize(status.deadLetters, 'dead letter')));
    // A screen reader would announce the same words again.
    if (badges.map(({ textContent }) => textContent).join('') !== this.#queue.textContent) {
      setChildren(this.#queue, ...badges);
    }
  }
}
