import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../../test/support/postgres.js';
import { atMost, formatNumber, type Row } from '../report.js';
import { seedCampaign } from '../seed.js';
import { customer, Testbed, until, type Setup } from '../testbed.js';
import { timeReplies } from './latency.js';

/** A fraction of the full size, for a quick look. */
const SCALE = Number(process.env.BENCH_SCALE ?? 1);

const CAMPAIGN = Math.round(50_000 * SCALE);
/** WhatsApp's default. */
const SEND_RATE = 80;
/** No divisor of the rate, so that replies fall on every part of a slot. */
const REPLIES_PER_SECOND = 23;
const SECONDS = 15;
const CUSTOMERS = 200;
/** More than is sent before the measure ends. */
const SENT_MEANWHILE = 120 * SEND_RATE;

const SOCKETS = Math.round(1000 * SCALE);
const SLOW_READ_MS = 50;

type Store = 'SQLite' | 'PostgreSQL' | 'PostgreSQL, two nodes';

async function on<Result>(store: Store, setup: Omit<Setup, 'kind'>, measure: (testbed: Testbed) => Promise<Result>) {
  const postgres = store === 'SQLite' ? undefined : await startPostgres();
  const nodes = store === 'PostgreSQL, two nodes' ? 2 : 1;
  return Testbed.run({ kind: 'relay', postgresUrl: postgres?.url, nodes, ...setup }, measure).finally(postgres?.stop);
}

function replyDuringCampaign(store: Store, queued: number) {
  return on(store, { provider: 'whatsapp' }, async (testbed) => {
    await seedCampaign(testbed, queued);
    await testbed.startProcesses();
    const write = (index: number, text: string) => testbed.deliver(testbed.compose(index % CUSTOMERS, text));
    // Warms up, opens the sockets, and gives the nodes time to adopt and share the campaign.
    await timeReplies(testbed, 'early', write, { perSecond: 2 * REPLIES_PER_SECOND, seconds: SECONDS });

    const templatesSent = () => testbed.provider.sent.filter(({ template }) => template).length;
    const [before, start] = [templatesSent(), performance.now()];
    const p95 = await timeReplies(testbed, 'live', write, { perSecond: REPLIES_PER_SECOND, seconds: SECONDS });
    const perSecond = ((templatesSent() - before) * 1000) / (performance.now() - start);
    return { p95, perSecond, left: queued - templatesSent() };
  });
}

export async function campaign(store: Store): Promise<Row[]> {
  const none = await replyDuringCampaign(store, 0);
  const busy = await replyDuringCampaign(store, CAMPAIGN + SENT_MEANWHILE);
  if (busy.left < CAMPAIGN) throw new Error('The campaign ran out before the measure ended.');
  if (busy.perSecond < SEND_RATE / 10) throw new Error('The campaign stood still during the measure.');
  const slots = ((busy.p95 - none.p95) * SEND_RATE) / 1000;
  return [
    {
      measure: `A live reply's p95 with ${formatNumber(CAMPAIGN)} proactive messages queued, ${store}`,
      figures: `${formatNumber(busy.p95)} ms, with ${formatNumber(busy.perSecond)} of them sent a second; with none ${formatNumber(none.p95)} ms`,
      result: `${formatNumber(slots)} send slots more`,
      target: atMost(slots, 2),
    },
  ];
}

/** An agent writes in conversations that have a socket. The others join, and are polled, between two timings. */
export function sockets(store: Store): Promise<Row[]> {
  return on(store, { limits: { sockets: SOCKETS } }, async (testbed) => {
    const { directLine } = testbed;
    await testbed.startProcesses();
    await testbed.roundTrips(2 * SOCKETS, SOCKETS);
    await until(() => directLine.openSockets === SOCKETS);
    directLine.bot = undefined;

    const say = (index: number, text: string) => void directLine.conversationOf(customer(index % SOCKETS))?.say(text);
    const timings = async (label: string) => {
      const found = [];
      for (const latencyMs of [0, SLOW_READ_MS]) {
        directLine.latencyMs = latencyMs;
        await sleep(3000);
        directLine.resetCounters();
        const p95 = await timeReplies(testbed, `${label} ${latencyMs}`, say, { perSecond: 50, seconds: 10 });
        found.push({ p95, latencyMs, readsPerSecond: directLine.requests.read / 10 });
      }
      directLine.latencyMs = 0;
      return found;
    };
    await timeReplies(testbed, 'early', say, { perSecond: 200, seconds: 3 });
    const alone = await timings('alone');
    await testbed.flood(3 * SOCKETS, (index) => testbed.compose(SOCKETS + index, 'Hello'));
    await until(
      () => directLine.conversations.filter(({ received }) => received.length > 0).length >= 4 * SOCKETS,
      250,
    );
    await sleep(3000);

    return (await timings('crowded')).map(({ p95, latencyMs, readsPerSecond }, index) => {
      const before = alone[index]?.p95 ?? NaN;
      const variant = latencyMs > 0 ? `${store}, ${latencyMs} ms on every read` : store;
      return {
        measure: `An announced reply's p95 with four times as many live conversations as sockets, ${variant}`,
        figures: `${formatNumber(p95)} ms, at ${formatNumber(readsPerSecond)} reads a second; with none polled ${formatNumber(before)} ms`,
        result: `${formatNumber(p95 / before)} times as long`,
        target: atMost(p95 / before, 3),
      };
    });
  });
}
