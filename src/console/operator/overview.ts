import { badge, h, setChildren, type Child, type Tone } from '../common/dom.js';
import { formatDuration, formatNumber, formatTime, pluralize } from '../common/format.js';
import type { Status } from './api.js';
import { chart } from './chart.js';
import type { Monitor } from './monitor.js';
import { problemsPanel, titleOf } from './problems.js';
import { heading, panel, table, withNote, type View } from './view.js';

type Health = Status['bots'][number];

const SHORTEST_SPAN_MS = 30_000;

const STATES: Record<Health['state'], [Tone, string]> = {
  idle: ['plain', 'No calls yet'],
  ok: ['good', 'Working'],
  failing: ['wait', 'Failing'],
  refused: ['bad', 'Credentials refused'],
};

export function overview({ monitor, signal }: View): Child[] {
  const summary = h('span');
  const body = h('div', { class: 'stack' });
  monitor.watch(() => {
    const { status } = monitor;
    const store = status.store === 'sqlite' ? 'SQLite' : `PostgreSQL, ${pluralize(status.nodes.length, 'node')}`;
    setChildren(summary, `${store} · updated ${formatTime(status.now)}`);
    // Redrawing would drop a selection, as when someone copies a cause.
    const selection = getSelection();
    if (selection?.type === 'Range' && body.contains(selection.anchorNode)) return;
    setChildren(
      body,
      problemsPanel(status),
      tiles(status),
      h('div', { class: 'pair' }, queueChart(monitor), replyChart(status)),
      ...health(status),
    );
  }, signal);
  return [heading('Overview', summary), body];
}

function tiles({ queues, deadLetters, replyTimes, stale }: Status): HTMLElement {
  const tile = (label: string, value: string, note: Child, tone = '') =>
    h(
      'div',
      { class: 'panel tile' },
      h('span', { class: 'muted' }, label),
      h('strong', { class: tone }, value),
      h('small', { class: 'muted' }, note),
    );
  const unknown = (label: string) => tile(label, '–', 'The store does not answer');
  const queueTile = (label: string, { depth, oldestSeconds }: Status['queues']['in']) =>
    stale
      ? unknown(label)
      : tile(
          label,
          formatNumber(depth),
          depth ? `The oldest has waited ${formatDuration(oldestSeconds * 1000)}` : 'Nothing waiting',
        );
  const times = replyTimes.map(({ ms }) => ms).sort((a, b) => a - b);
  const percentile = (share: number) => formatDuration(times[Math.ceil(share * times.length) - 1] ?? 0);
  const review = h('a', { href: '#/dead-letters', 'data-key': 'review' }, 'Review them');

  return h(
    'div',
    { class: 'tiles' },
    queueTile('Waiting for a bot', queues.in),
    queueTile('Waiting for a provider', queues.out),
    times.length > 0
      ? tile('Median reply time', percentile(0.5), `95% within ${percentile(0.95)}`)
      : tile('Median reply time', '–', 'No replies yet'),
    stale
      ? unknown('Dead letters')
      : tile(
          'Dead letters',
          formatNumber(deadLetters),
          deadLetters ? review : 'None to review',
          deadLetters ? 'bad' : '',
        ),
  );
}

function queueChart({ depths, status }: Monitor): HTMLElement {
  const now = Date.parse(status.now);
  const span = Math.max(SHORTEST_SPAN_MS, now - (depths[0]?.at ?? now));
  const seriesOf = (side: 'toBot' | 'toCustomer') =>
    depths.map((sample) => ({ x: 1 - (now - sample.at) / span, y: sample[side] }));
  const legend = (index: number, label: string) => h('small', { class: `key series-${index}` }, label);
  return h(
    'section',
    { class: 'panel' },
    h(
      'header',
      { class: 'row spread' },
      h('h2', {}, 'Queue depth'),
      h('div', { class: 'row' }, legend(0, 'For a bot'), legend(1, 'For a provider')),
    ),
    chart({
      description: `Messages waiting over the last ${formatDuration(span)}`,
      series: [seriesOf('toBot'), seriesOf('toCustomer')],
      minTop: 5,
      format: formatNumber,
      from: `${formatDuration(span)} ago`,
      to: 'now',
    }),
  );
}

function replyChart({ replyTimes }: Status): HTMLElement {
  const [first, last] = [replyTimes[0], replyTimes.at(-1)];
  const steps = replyTimes.length - 1;
  return panel(
    'Time to the first reply',
    chart({
      description: `The time to the first reply for the last ${pluralize(replyTimes.length, 'message')}`,
      series: [replyTimes.map(({ ms }, index) => ({ x: steps ? index / steps : 1, y: ms }))],
      minTop: 50,
      format: formatDuration,
      from: first ? formatTime(first.at) : 'No replies yet',
      to: last ? formatTime(last.at) : '',
    }),
  );
}

function health({ bots, channels, nodes, store, problems }: Status): Child[] {
  const name = (text: string) => h('strong', {}, text);
  const state = (side: string, { name, state, cause }: Health) => {
    const problem = problems.find((each) => each.side === side && each.name === name && each.cause === cause);
    // The problem's cause is at the top of the page.
    return problem ? badge('bad', titleOf(problem)) : withNote(badge(...STATES[state]), cause);
  };
  const botRows = bots.map((bot) => [name(bot.name), state('directline', bot), formatTime(bot.since)]);
  const channelRows = channels.map((channel) => {
    const link = { class: 'bad', href: `#/dead-letters?channel=${channel.name}`, 'data-key': `dead ${channel.name}` };
    return [
      name(channel.name),
      state('provider', channel),
      webhookCounts(channel.webhooks),
      channel.provider,
      channel.bot,
      formatNumber(channel.queues.in.depth + channel.queues.out.depth),
      channel.deadLetters ? h('a', link, formatNumber(channel.deadLetters)) : '0',
    ];
  });
  const nodeRows = nodes.map(({ id, conversations }) => [h('code', {}, id), formatNumber(conversations)]);
  return [
    panel('Bots', table(['Bot', 'State', 'Since'], botRows)),
    panel(
      'Channels',
      table(['Channel', 'State', 'Webhooks', 'Provider', 'Bot', 'Waiting', 'Dead letters'], channelRows),
    ),
    store === 'postgres' && panel('Nodes', table(['Node', 'Conversations'], nodeRows)),
  ];
}

function webhookCounts({
  accepted,
  refused,
  lastAcceptedAt,
  lastRefusedAt,
}: Status['channels'][number]['webhooks']): Child {
  if (!lastAcceptedAt && !lastRefusedAt) return h('span', { class: 'muted' }, 'None yet');
  const line = (count: number, outcome: string, at: string | null) =>
    h(
      'div',
      {},
      `${formatNumber(count)} ${outcome}`,
      at && h('small', { class: 'muted' }, ` · last ${formatTime(at)}`),
    );
  return h(
    'div',
    {},
    line(accepted, 'accepted', lastAcceptedAt),
    refused > 0 && line(refused, 'refused', lastRefusedAt),
  );
}
