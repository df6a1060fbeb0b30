import { brand, h, setChildren } from '../common/dom.js';
import { runAction } from '../common/toast.js';
import { AgentPanel } from './agent-panel.js';
import { fetchSetup, relayUrl, subscribeToFeed, type Entry } from './api.js';
import { PhonePanel } from './phone-panel.js';
import { RelayPanel } from './relay-panel.js';

runAction(async () => {
  const setup = await fetchSetup();
  const entries = new Map<string, Entry>();
  const phone = new PhonePanel(setup, redraw);
  const relay = new RelayPanel(setup);
  const agent = new AgentPanel(setup, () => phone.id);
  const banner = h('p', { class: 'banner', role: 'alert' });

  function show(entry: Entry): void {
    if (entry.phone !== undefined && entry.phone !== phone.id) return;
    if (entry.kind === 'phone') phone.show(entry);
    else if (entry.kind === 'call' || entry.kind === 'switches') relay.show(entry);
    else agent.show(entry);
  }

  function redraw(): void {
    for (const pane of [phone, relay, agent]) pane.clear();
    entries.forEach(show);
  }

  const consoleLink = { class: 'button', href: relayUrl(`console#token=${setup.adminToken}`).href, target: '_blank' };
  document.body.prepend(
    h('header', { class: 'top' }, h('h1', {}, brand('Simulator')), h('a', consoleLink, 'Open the console')),
    banner,
    h('main', {}, phone.element, relay.element, agent.element),
  );
  redraw();
  subscribeToFeed(
    (entry) => {
      entries.set(entry.id, entry);
      show(entry);
    },
    (open) =>
      setChildren(banner, !open && 'The demo has stopped. Start it again, and open the address that it prints.'),
  );
});
