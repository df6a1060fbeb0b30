import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { request } from 'undici';
import { startPostgres } from '../../test/support/postgres.js';
import { atMost, formatNumber, type Row } from '../report.js';
import { customer, Testbed, until } from '../testbed.js';

const FILE_BYTES = 24_000_000;
const FILES = 32;
const READERS = 48;
const READER_BYTES_PER_MS = 1000;

/** Reads at a steady pace, and gives the hash of what came. */
async function readSlowly(url: string): Promise<string> {
  const { body } = await request(url);
  const hash = createHash('sha256');
  const start = performance.now();
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    hash.update(chunk);
    size += chunk.length;
    await sleep(Math.max(0, start + size / READER_BYTES_PER_MS - performance.now()));
  }
  return hash.digest('hex');
}

/** The files arrive while the readers fetch an earlier one. */
function peakWithFiles(postgresUrl?: string) {
  return Testbed.run({ kind: 'relay', postgresUrl }, async (testbed) => {
    const relay = await testbed.startProcesses();
    const file = { bytes: randomBytes(FILE_BYTES), contentType: 'video/mp4' };
    const send = (index: number) => testbed.deliver(testbed.provider.compose({ from: customer(index), file }));
    const links = () =>
      testbed.directLine.conversations
        .flatMap(({ received }) => received.flatMap(({ attachments = [] }) => attachments))
        .map(({ contentUrl = '' }) => relay.url + new URL(contentUrl).pathname);

    await testbed.roundTrips(1, 1);
    const rest = (await relay.usage()).peakResidentBytes;
    await send(0);
    await until(() => links().length === 1);
    const readings = Array.from({ length: READERS }, () => readSlowly(links()[0] ?? ''));
    await Promise.all(Array.from({ length: FILES }, (_, index) => send(index + 1)));
    await until(() => links().length === FILES + 1, 100);

    const expected = createHash('sha256').update(file.bytes).digest('hex');
    if ((await Promise.all(readings)).some((hash) => hash !== expected)) throw new Error('A reader got a wrong file.');
    return { rest, peak: (await relay.usage()).peakResidentBytes };
  });
}

function row(database: string, { rest, peak }: { rest: number; peak: number }): Row {
  const over = (peak - rest) / 1e6;
  return {
    measure: `Peak resident memory, ${FILES} files of ${FILE_BYTES / 1e6} MB coming in and ${READERS} slow readers, ${database}`,
    figures: `${formatNumber(peak / 1e6)} MB; at rest ${formatNumber(rest / 1e6)} MB`,
    result: `${formatNumber(over)} MB over rest`,
    target: atMost(over, 150, ' MB'),
  };
}

export async function fileMemory(): Promise<Row[]> {
  const onSqlite = await peakWithFiles();
  const postgres = await startPostgres();
  const onPostgres = await peakWithFiles(postgres.url).finally(() => postgres.stop());
  return [row('SQLite', onSqlite), row('PostgreSQL', onPostgres)];
}
