import { describeProblem } from '../../relay/background/health/report.js';
import { readStoreFigures, type StoreFigures } from '../../relay/background/store-figures.js';
import type { Health } from '../../relay/runtime/health.js';
import type { Services } from '../../relay/runtime/services.js';
import { SECOND } from '../../relay/runtime/timing.js';
import type { WebhookTotals } from '../../store/health.js';
import type { Direction } from '../../store/message-model.js';
import type { QueueStats } from '../../store/messages.js';
import { route } from './route.js';
import { status } from './schemas-responses.js';
import { isoTime } from './views.js';

const REPLY_TIMES = 300;

const lastFigures = new WeakMap<Services, StoreFigures>();

export const statusRoute = route({
  id: 'getStatus',
  method: 'get',
  path: '/status',
  summary: 'See what needs an operator, the health of each bot and channel, the queues and the latest reply times',
  request: {},
  status: 200,
  response: status,
  async handle(_, { services, conversations, health }) {
    const { db, bots, channels, replyTimes } = services;
    const fresh = await readStoreFigures(services);
    if (fresh) lastFigures.set(services, fresh);
    const { queues = [], deadLetters = [], nodes = [] } = lastFigures.get(services) ?? {};
    const statsOf = (name?: string) => {
      const isWanted = ({ channel }: { channel: string }) => name === undefined || channel === name;
      return {
        queues: { in: queueOf(queues.filter(isWanted), 'in'), out: queueOf(queues.filter(isWanted), 'out') },
        deadLetters: deadLetters.filter(isWanted).reduce((sum, { count }) => sum + count, 0),
      };
    };
    const report = health.report();
    const stateOf = ({ side, name }: Health) => {
      const { since, ...state } = report.stateOf(side, name);
      return { name, ...state, since: isoTime(since) };
    };
    return {
      now: isoTime(Date.now()),
      store: db.dialect,
      problems: report.problems.map(describeProblem),
      stale: !fresh,
      bots: [...bots.values()].map((bot) => stateOf(bot.health)),
      channels: [...channels.values()].map(({ health, settings: { name, adapter, bot } }) => ({
        ...stateOf(health),
        provider: adapter.name,
        bot,
        webhooks: viewWebhooks(report.webhooksOf(name)),
        ...statsOf(name),
      })),
      ...statsOf(),
      replyTimes: replyTimes.recent.slice(-REPLY_TIMES).map(({ at, ms }) => ({ at: isoTime(at), ms })),
      nodes:
        db.dialect === 'postgres'
          ? nodes.map(({ id, load }) => ({ id, conversations: load }))
          : [{ id: 'local', conversations: conversations.owned.size }],
    };
  },
});

const viewWebhooks = ({ accepted, refused, lastAcceptedAt, lastRefusedAt }: WebhookTotals) => ({
  accepted,
  refused,
  lastAcceptedAt: lastAcceptedAt === undefined ? null : isoTime(lastAcceptedAt),
  lastRefusedAt: lastRefusedAt === undefined ? null : isoTime(lastRefusedAt),
});

function queueOf(stats: QueueStats[], direction: Direction) {
  const own = stats.filter((stat) => stat.direction === direction);
  return {
    depth: own.reduce((sum, { depth }) => sum + depth, 0),
    oldestSeconds: Math.max(0, ...own.map(({ oldest }) => (Date.now() - oldest) / SECOND)),
  };
}
