import { badge, emptyState, form, h, type Child } from '../common/dom.js';
import { formatTime } from '../common/format.js';
import type { ConversationItem } from './api.js';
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

export function customers(view: View): Child[] {
  const label = 'Name, number or address';
  const search = h('input', { type: 'search', 'aria-label': label, placeholder: label, maxlength: 100 });
  search.value = view.query.get('search') ?? '';
  const channel = channelPicker(view, find);
  const readFilters = () => ({ search: search.value.trim(), channel: channel.value });
  let filters = readFilters();

  const list = new PagedList(
    (cursor) => view.api.conversations({ ...filters, cursor }),
    (items, more) => [
      items.length > 0
        ? table(['Customer', 'Channel', 'Conversation', 'Last inbound'], items.map(row))
        : noResults(more),
      more,
    ],
  );
  function noResults(more: Child): HTMLElement {
    if (more) return emptyState('No match so far', 'There are more customers to search.');
    return filters.search || filters.channel
      ? emptyState('No customer matches', 'Try part of the number, without its leading zero.')
      : emptyState('No customers yet', 'A customer appears here with their first message.');
  }
  function find(): void {
    filters = readFilters();
    saveFiltersInUrl(filters);
    void list.restart();
  }

  void list.refresh();
  return [
    heading('Customers', 'Find a customer to see what happened to each message.'),
    form({ class: 'search row', role: 'search' }, find, search, channel, h('button', { class: 'primary' }, 'Search')),
    h('section', { class: 'panel' }, list.element),
  ];
}

const row = (item: ConversationItem) => [
  customerLink(item.id, item.customer, item.id),
  withNote(item.channel, item.transport),
  conversationState(item),
  item.lastHeardAt ? formatTime(item.lastHeardAt) : 'Never',
];

export function conversationState({ open, handoff }: ConversationItem): HTMLElement {
  if (!open) return badge('plain', 'Closed');
  if (handoff?.state === 'initiated') return badge('wait', 'Handed over');
  return badge('good', handoff?.state === 'accepted' ? 'With an agent' : 'Open');
}
