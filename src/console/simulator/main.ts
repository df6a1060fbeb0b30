import { brand, fill, h } from '../common/dom.js';
import { attempt } from '../common/toast.js';
import { at, fetchSetup, follow, type Entry } from './api.js';
import { Desk } from './desk.js';
import { Phone } from './phone.js';
import { Wire } from './wire.js';

attempt(async () => {
  const setup = await fetchSetup();
  const entries = new Map<string, Entry>();
  const phone = new Phone(setup, redraw);
  const wire = new Wire(setup);
  const desk = new Desk(setup, () => phone.id);
  const banner = h('p', { class: 'banner', role: 'alert' });

  function show(entry: Entry): void {
    if (entry.phone !== undefined && entry.phone !== phone.id) return;
    if (entry.kind === 'phone') phone.show(entry);
    else if (entry.kind === 'wire' || entry.kind === 'switches') wire.show(entry);
    else desk.show(entry);
  }

  function redraw(): void {
    for (const pane of [phone, wire, desk]) pane.clear();
    entries.forEach(show);
  }

  const consoleLink = { class: 'button', href: at(`console#token=${setup.adminToken}`).href, target: '_blank' };
  document.body.prepend(
    h('header', { class: 'top' }, h('h1', {}, brand('Simulator')), h('a', consoleLink, 'Open the console')),
    banner,
    h('main', {}, phone.element, wire.element, desk.element),
  );
  redraw();
  follow(
    (entry) => {
      entries.set(entry.id, entry);
      show(entry);
    },
    (open) => fill(banner, !open && 'The demo has stopped. Start it again, and open the address that it prints.'),
  );
});
