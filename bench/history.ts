import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import pg from 'pg';
import { assembleRelay } from '../src/assemble.js';
import { resolveSettings } from '../src/config/resolve.js';
import type { Settings } from '../src/config/settings.js';
import { listen } from '../src/http/server.js';
import { startDirectLine } from '../src/sandbox/directline/index.js';
import { startProvider } from '../src/sandbox/providers/index.js';
import { firstIdAt } from '../src/store/ids.js';
import { openStore } from '../src/store/open.js';
import { startPostgres } from '../test/support/postgres.js';

// Times the operator API on a store with a long history:
//   npx tsx bench/history.ts [sqlite|postgres] [--messages 1000000]

const TOKEN = 'admin-token-for-the-benchmark';
const RUNS = 7;
const PER_STATEMENT = 20_000;
const MESSAGES_PER_CONVERSATION = 10;
const FIRST_NUMBER = 15_550_000_000;
const DEADLINE_MS = 20 * 60_000;

const numbers = (from: number, to: number) => `
  with recursive numbers (n) as (select cast(${from} as bigint) union all select n + 1 from numbers where n < ${to})`;

/**
 * Each conversation's messages are spread over the whole table, and the first conversation has a hundredth of all.
 * One message in fifty is a dead letter, and one in a hundred is queued for a channel that is not running.
 */
async function fill(settings: Settings, messages: number): Promise<void> {
  const db = await openStore(settings.store);
  const conversations = messages / MESSAGES_PER_CONVERSATION;
  const now = Date.now();
  const address = `'+' || (${FIRST_NUMBER} + n)`;
  const insert = async (count: number, statement: string) => {
    for (let from = 1; from <= count; from += PER_STATEMENT) {
      await db.write((tx) => tx.unprepared(numbers(from, Math.min(from + PER_STATEMENT - 1, count)) + statement));
    }
  };

  await insert(
    conversations,
    `insert into conversations (channel, business, user_id, contact, state, version, active, created_at, heard_at)
    select 'care', 'shop', ${address},
      '{"address":"' || ${address} || '","phone":"' || ${address} || '","name":"Customer ' || n || ' Example","transport":"sms"}',
      '{}', 0, 0, ${now}, ${now} - (n * 7919) % 600000000 from numbers`,
  );
  await insert(
    conversations,
    `insert into addresses (address, channel, business, conversation_id) select ${address}, 'care', 'shop', n from numbers`,
  );
  await insert(
    conversations,
    `insert into listed (channel, list, digest, business, address, source, created_at)
    select 'care', 'opt-outs', 'digest' || (${FIRST_NUMBER} + n), '', ${address}, 'operator', ${now} from numbers`,
  );
  await insert(
    messages,
    `insert into messages (id, conversation_id, channel, direction, turn, status, body, progress, attempts, due_at,
      reason, created_at, updated_at)
    select '${firstIdAt(now)}-' || (${FIRST_NUMBER} + n),
      case when n % 100 = 3 then 1 else n % ${conversations} + 1 end,
      case when n % 100 = 7 then 'paused' else 'care' end, case when n % 2 = 0 then 'in' else 'out' end, 1,
      case when n % 50 = 1 then 'failed' when n % 100 = 7 then 'queued' else 'delivered' end,
      '{"from":"' || case when n % 2 = 0 then 'customer' else 'bot' end ||
        '","transport":"sms","content":{"type":"text","text":"Parcel ' || n || ' should have come on Monday, and has not."}}',
      '{}', 1, 0, case when n % 50 = 1 then 'recipient' end, ${now}, ${now} from numbers`,
  );
  await db.close();
  if (settings.store.kind === 'sqlite') return;
  // A server that had been running for days would have done this by itself.
  const client = new pg.Client(settings.store.url);
  await client.connect();
  await client.query('vacuum analyze');
  await client.end();
}

async function timeCalls(url: string, messages: number): Promise<void> {
  const call = async (path: string, method = 'GET') => {
    const response = await fetch(url + path, { method, headers: { authorization: `Bearer ${TOKEN}` } });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} was answered ${response.status}: ${text}`);
    return text;
  };
  const nextOf = async (path: string) => (JSON.parse(await call(path)) as { next: string | null }).next ?? '';
  const middle = messages / MESSAGES_PER_CONVERSATION / 2;
  const api = '/api/v1';
  const calls: [name: string, path: string | ((run: number) => string), method?: string][] = [
    ['Status', `${api}/status`],
    ['Metrics', '/metrics'],
    ['Conversations, first page', `${api}/conversations`],
    ['Conversations, a later page', `${api}/conversations?cursor=${await nextOf(`${api}/conversations?limit=500`)}`],
    ['Conversation by address', `${api}/conversations?customer=${FIRST_NUMBER + middle}`],
    ['Search, many matches', `${api}/conversations?search=example`],
    ['Search, no match', `${api}/conversations?search=nobody`],
    ['Search, no match, in Cyrillic', `${api}/conversations?search=${encodeURIComponent('никто')}`],
    ['One conversation', `${api}/conversations/${middle}`],
    ['Transcript', `${api}/conversations/${middle}/messages`],
    ['Longest transcript, newest page', `${api}/conversations/1/messages?order=newest`],
    ['Dead letters, first page', `${api}/dead-letters`],
    ['Dead letters, filter with no match', `${api}/dead-letters?reason=flood`],
    ['Opt-outs, first page', `${api}/channels/care/opt-outs`],
    ['Discard 50 dead letters', `${api}/dead-letters`, 'DELETE'],
    ['Erase a customer', (run) => `${api}/channels/care/customers/${FIRST_NUMBER + middle + run}`, 'DELETE'],
  ];

  console.log('| Call | Median, ms | Slowest, ms |\n| --- | ---: | ---: |');
  for (const [name, path, method] of calls) {
    const times: number[] = [];
    for (let run = 0; run < RUNS; run++) {
      const startedAt = performance.now();
      await call(typeof path === 'string' ? path : path(run), method);
      times.push(performance.now() - startedAt);
    }
    times.sort((a, b) => a - b);
    console.log(`| ${name} | ${times[RUNS >> 1]?.toFixed(0)} | ${times.at(-1)?.toFixed(0)} |`);
  }
}

async function measure(kind: string, messages: number): Promise<void> {
  const undo: (() => unknown)[] = [];
  try {
    const folder = mkdtempSync(join(tmpdir(), 'relay-history-'));
    undo.push(() => rmSync(folder, { recursive: true }));
    let store = `sqlite:${join(folder, 'relay.db')}`;
    if (kind === 'postgres') {
      const postgres = await startPostgres();
      undo.push(() => postgres.stop());
      store = postgres.url;
    }
    const [directLine, provider] = await Promise.all([startDirectLine(), startProvider('messagebird')]);
    undo.push(() => Promise.all([directLine.stop(), provider.close()]));
    const settings = resolveSettings({
      publicUrl: 'http://127.0.0.1',
      adminToken: TOKEN,
      store,
      log: { level: 'error' },
      bots: { support: directLine.botSettings },
      channels: { care: { provider: 'messagebird', ...provider.channelSettings } },
    });
    await fill(settings, messages);

    const relay = assembleRelay(settings);
    await relay.start();
    undo.push(relay.stop);
    const server = await listen(relay.app, { host: '127.0.0.1', port: 0 });
    undo.push(() => server.close());
    const machine = `${availableParallelism()} x ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(1)}`;
    console.log(`\n${kind}: ${messages} messages, ${RUNS} runs of each call; ${machine}, Node ${process.version}\n`);
    await timeCalls(`http://127.0.0.1:${server.port}`, messages);
  } finally {
    for (const step of undo.reverse()) await step();
  }
}

const { values, positionals } = parseArgs({
  options: { messages: { type: 'string', default: '1000000' } },
  allowPositionals: true,
});
const messages = Number(values.messages);
const kinds = ['sqlite', 'postgres'];
if (
  !(messages >= 1000 && messages <= 10_000_000 && messages % 1000 === 0) ||
  positionals.some((kind) => !kinds.includes(kind))
) {
  console.error('Usage: history.ts [sqlite|postgres] [--messages N], where N is whole thousands up to ten million.');
  process.exit(2);
}
setTimeout(() => {
  console.error('Not finished within 20 minutes. Try fewer --messages.');
  process.exit(1);
}, DEADLINE_MS).unref();
for (const kind of positionals.length > 0 ? positionals : kinds) await measure(kind, messages);
