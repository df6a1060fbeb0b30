import { bubble } from '../common/bubble.js';
import { badge, empty, facts, fill, h, type Child, type Tone } from '../common/dom.js';
import { counted, moment } from '../common/format.js';
import { repeat } from '../common/request.js';
import type { ConversationDetail, MessageItem } from './api.js';
import { conversationState } from './customers.js';
import { deadLetterButtons, wordsOf } from './dead-letters.js';
import { REFRESH_MS } from './monitor.js';
import { failure, heading, isOutage, PagedList, panel, type View } from './view.js';

const AUTHORS: Record<MessageItem['author'], string> = {
  customer: 'Customer',
  bot: 'Bot or agent',
  operator: 'Operator',
  relay: 'Relay',
};

const TONES: Record<MessageItem['status'], Tone> = {
  queued: 'wait',
  sending: 'wait',
  held: 'wait',
  scheduled: 'wait',
  sent: 'good',
  delivered: 'good',
  read: 'good',
  failed: 'bad',
  replaced: 'plain',
  cancelled: 'plain',
};

export function transcript(view: View, id: string): Child[] {
  const { api, signal } = view;
  const head = heading('Customer', h('a', { href: '#/customers' }, 'All customers'));
  const about = h('div', { class: 'about' });
  const list: PagedList<MessageItem> = new PagedList(
    (cursor) => api.messages(id, cursor),
    (items, more) =>
      items.length > 0
        ? [more, h('ol', { class: 'thread' }, ...items.toReversed().map(drawMessage))]
        : [empty('No messages', 'Finished messages are kept only for the retention period.')],
    'Show earlier messages',
  );
  list.element.className = 'messages';
  Object.assign(list.element, { tabIndex: 0, role: 'group', ariaLabel: 'Messages' });

  function drawMessage(message: MessageItem): HTMLElement {
    const { direction, author, status, attempts, cause, createdAt, dueAt } = message;
    const notes = [
      AUTHORS[author],
      moment(createdAt),
      attempts > 0 && counted(attempts, 'attempt'),
      dueAt && TONES[status] === 'wait' && `due ${moment(dueAt)}`,
    ];
    const state = direction === 'in' && status === 'delivered' ? 'reached the bot' : status;
    return h(
      'li',
      { class: direction === 'out' ? 'turn mine' : 'turn', title: `Message ${message.id}` },
      bubble({ ...message, text: message.file || message.template ? message.text : wordsOf(message) }),
      h('small', {}, `${notes.filter(Boolean).join(' · ')} `, badge(TONES[status], state)),
      cause && h('p', { class: `cause ${TONES[status] === 'bad' ? 'bad' : 'muted'}` }, cause),
      status === 'failed' && deadLetterButtons(view, message.id, () => list.refresh()),
    );
  }

  let drawn = '';
  async function refreshAbout(): Promise<void> {
    try {
      const conversation = await api.conversation(id);
      if (drawn === (drawn = JSON.stringify(conversation))) return;
      head.querySelector('h1')?.replaceChildren(conversation.customer.name ?? conversation.customer.address);
      fill(about, describe(conversation));
    } catch (error) {
      if (drawn && isOutage(error)) return;
      drawn = '';
      fill(about, failure(error));
    }
  }

  repeat(() => Promise.all([list.refresh(), refreshAbout()]), REFRESH_MS, signal);
  return [head, h('div', { class: 'transcript' }, panel('Messages', list.element), panel('Details', about))];
}

function describe(conversation: ConversationDetail): HTMLElement {
  const { addresses, customer, windowClosesAt, directLineId } = conversation;
  const state = h(
    'div',
    { class: 'row' },
    conversationState(conversation),
    conversation.awaitsAnswer && badge('plain', 'Menu or form open'),
    conversation.optedOut && badge('bad', 'Opted out'),
    conversation.blocked && badge('bad', 'Blocked'),
  );
  const shut = windowClosesAt !== undefined && Date.parse(windowClosesAt) < Date.now();
  return facts([
    ['State', state],
    [addresses.length > 1 ? 'Addresses' : 'Address', addresses.join(', ')],
    ['Phone', !addresses.includes(customer.phone ?? '') && customer.phone],
    ['Channel', `${conversation.channel} (${conversation.transport})`],
    ['Writes to', h('code', {}, conversation.business)],
    ['Bot', conversation.bot],
    ['Direct Line id', directLineId && h('code', {}, directLineId)],
    ['First seen', moment(conversation.createdAt)],
    ['Last wrote', conversation.lastHeardAt && moment(conversation.lastHeardAt)],
    [shut ? 'Window shut' : 'Window shuts', windowClosesAt && moment(windowClosesAt)],
  ]);
}
