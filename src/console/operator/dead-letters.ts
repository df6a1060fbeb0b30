import { emptyState, h, type Child } from '../common/dom.js';
import { formatTime, pluralize } from '../common/format.js';
import { poll } from '../common/request.js';
import { runAction, toast } from '../common/toast.js';
import type { DeadLetter, MessageItem } from './api.js';
import { confirmed } from './confirm.js';
import { REFRESH_MS } from './monitor.js';
import {
  channelPicker,
  customerLink,
  heading,
  PagedList,
  saveFiltersInUrl,
  table,
  withNote,
  type View,
} from './view.js';

export function deadLetters(view: View): Child[] {
  const { api, signal } = view;
  const channel = channelPicker(view, () => {
    saveFiltersInUrl(filters());
    void list.restart();
  });
  const filters = () => ({ channel: channel.value });
  const scope = () => (channel.value ? `every dead letter of ${channel.value}` : 'every dead letter');
  const refresh = () => list.refresh();

  const retryAll = actionButton(view, 'Retry all', refresh, async () => {
    if (
      !(await confirmed(`Retry ${scope()}?`, 'Each joins the end of its conversation, however old it is.', 'Retry all'))
    )
      return;
    toast(`${pluralize(await api.retryAll(filters()), 'message')} queued again.`);
  });
  const discardAll = actionButton(view, 'Discard all', refresh, async () => {
    if (!(await confirmed(`Discard ${scope()}?`, 'They will never be delivered.', 'Discard all'))) return;
    toast(`${pluralize(await api.discardAll(filters()), 'message')} discarded.`);
  });
  discardAll.className = 'danger';
  const bulk = h('div', { class: 'row', hidden: true }, retryAll, discardAll);

  const row = (letter: DeadLetter) => [
    customerLink(letter.conversationId, letter.customer, letter.id),
    withNote(
      h('span', { class: 'excerpt', dir: 'auto' }, displayText(letter)),
      `${letter.direction === 'in' ? 'To the bot' : 'To the customer'} · ${letter.channel}`,
    ),
    withNote(
      withNote(letter.cause ?? letter.reason, letter.explanation && `The provider says: ${letter.explanation}`),
      `${formatTime(letter.updatedAt)} · ${pluralize(letter.attempts, 'attempt')}`,
    ),
    deadLetterButtons(view, letter.id, refresh),
  ];
  const list: PagedList<DeadLetter> = new PagedList(
    (cursor) => api.deadLetters({ ...filters(), cursor }),
    (items, more) => {
      bulk.hidden = items.length === 0;
      return items.length > 0
        ? [table(['Customer', 'Message', 'Cause', 'Actions'], items.map(row)), more]
        : [emptyState('No dead letters', 'A message that cannot be delivered is kept here, with its cause.')];
    },
  );

  poll(refresh, REFRESH_MS, signal);
  return [
    heading('Dead letters', 'Messages that could not be delivered. Fix the cause, then retry.', channel, bulk),
    h('section', { class: 'panel dead-letters' }, list.element),
  ];
}

export function deadLetterButtons(view: View, id: string, refresh: () => Promise<void>): HTMLElement {
  const retry = actionButton(view, 'Retry', refresh, async () => {
    await view.api.retry(id);
    toast('The message is queued again.');
  });
  const discard = actionButton(view, 'Discard', refresh, async () => {
    if (!(await confirmed('Discard this message?', 'It will never be delivered.', 'Discard'))) return;
    await view.api.discard(id);
    toast('The message is discarded.');
  });
  retry.dataset.key = `retry ${id}`;
  discard.dataset.key = `discard ${id}`;
  discard.className = 'danger';
  return h('div', { class: 'actions' }, retry, discard);
}

/** A button that ignores presses while its work is under way, and brings the page up to date afterwards. */
function actionButton({ monitor }: View, label: string, refresh: () => Promise<void>, work: () => Promise<void>) {
  const run = async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = 'true';
    try {
      await work();
    } finally {
      await Promise.all([refresh(), monitor.refresh()]);
      button.ariaBusy = null;
      // The button may have gone with its row, which would move the focus back to the top of the page.
      if (document.activeElement === document.body) document.querySelector('h1')?.focus({ preventScroll: true });
    }
  };
  const button: HTMLButtonElement = h('button', { onclick: () => runAction(run) }, label);
  return button;
}

/** A message's text, or what it is if it has none. */
export function displayText({ text, file, template, event, type }: MessageItem): string {
  if (text) return text;
  if (template) return `[template ${template.name}]`;
  return `[${file?.name ?? (event ? `event ${event}` : type)}]`;
}
