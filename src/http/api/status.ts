import type { Health } from '../../relay/runtime/health.js';
import { SECOND } from '../../relay/runtime/timing.js';
import { liveNodes } from '../../store/leases.js';
import type { Direction } from '../../store/message-model.js';
import { deadLetterCounts, queueStats, type QueueStats } from '../../store/messages.js';
import { route } from './route.js';
import { status } from './schemas-responses.js';
import { isoTime } from './views.js';

const REPLY_TIMES = 300;

export const statusRoute = route({
  id: 'getStatus',
  method: 'get',
  path: '/status',
  summary: 'See the health of each bot and channel, the queues and the latest reply times',
  request: {},
  status: 200,
  response: status,
  async handle(_, { services: { db, bots, channels, replyTimes }, conversations }) {
    const [queued, dead, nodes] = await Promise.all([
      queueStats(db),
      deadLetterCounts(db),
      db.dialect === 'postgres' ? liveNodes(db) : [{ id: 'local', load: conversations.owned.size }],
    ]);
    const statsOf = (name?: string) => {
      const isWanted = ({ channel }: { channel: string }) => name === undefined || channel === name;
      return {
        queues: { in: queueOf(queued.filter(isWanted), 'in'), out: queueOf(queued.filter(isWanted), 'out') },
        deadLetters: dead.filter(isWanted).reduce((sum, { count }) => sum + count, 0),
      };
    };
    return {
      now: isoTime(Date.now()),
      store: db.dialect,
      bots: [...bots.values()].map(({ health }) => viewHealth(health)),
      channels: [...channels.values()].map(({ health, settings: { name, adapter, bot } }) => ({
        ...viewHealth(health),
        provider: adapter.name,
        bot,
        ...statsOf(name),
      })),
      ...statsOf(),
      replyTimes: replyTimes.recent.slice(-REPLY_TIMES).map(({ at, ms }) => ({ at: isoTime(at), ms })),
      nodes: nodes.map(({ id, load }) => ({ id, conversations: load })),
    };
  },
});

const viewHealth = ({ report }: Health) => ({ ...report, since: isoTime(report.since) });

function queueOf(stats: QueueStats[], direction: Direction) {
  const own = stats.filter((stat) => stat.direction === direction);
  return {
    depth: own.reduce((sum, { depth }) => sum + depth, 0),
    oldestSeconds: Math.max(0, ...own.map(({ oldest }) => (Date.now() - oldest) / SECOND)),
  };
}
