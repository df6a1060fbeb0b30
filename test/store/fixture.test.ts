import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { copyStore } from '../../src/store/copy.js';
import { STORE_VERSION } from '../../src/store/migrations.js';
import { customers, channelSettings, FILE } from '../fixtures/customers.js';
import { startHarness } from '../support/harness.js';
import { newStore, postgresUrl, queryStore, tempFolder } from '../support/stores.js';

const folder = join(import.meta.dirname, '../fixtures');
const formats = readdirSync(folder).flatMap((name) => /^(format-\d+)\.db$/.exec(name)?.[1] ?? []);

/** The sandbox cannot be told a conversation's id, so the store is pointed at a new one with a log as long. */
async function recreateThread(directLine, store, { id, userId, activities }) {
  await fetch(`${directLine.url}/v3/directline/conversations`, {
    method: 'POST',
    headers: { authorization: `Bearer ${directLine.secret}`, 'content-type': 'application/json' },
    body: JSON.stringify({ user: { id: userId } }),
  });
  const thread = directLine.conversations.at(-1);
  while (thread.log.length < activities) thread.say('This was read before the fixture was written.');
  await queryStore(store, `update conversations set state = replace(state, '"${id}"', '"${thread.id}"')`);
}

test('the present format has a fixture', () => {
  expect(formats).toContain(`format-${STORE_VERSION}`);
});

test.each(formats)('a store of %s resumes where it stopped', { timeout: 90_000 }, async (format) => {
  const mockState = JSON.parse(readFileSync(join(folder, `${format}.json`), 'utf8'));
  // The clock is set back, or its conversations and files would eventually expire.
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, now: Date.parse(mockState.writtenAt) + 60_000 });
  onTestFinished(() => void vi.useRealTimers());
  const harness = await startHarness({ bot: null, channelSettings });
  const { directLine, provider } = harness;
  await harness.stop();

  const path = join(tempFolder(), 'relay.db');
  copyFileSync(join(folder, `${format}.db`), path);
  harness.config.store = `sqlite:${path}`;
  for (const thread of mockState.threads) await recreateThread(directLine, harness.config.store, thread);
  if (postgresUrl) await copyStore(path, (harness.config.store = await newStore()), () => {});
  await harness.restart();

  await expect.poll(() => harness.customerGot(customers.queuedReply)).toEqual(['A queued reply']);
  await expect.poll(() => harness.botGot(customers.queuedFile)).toEqual(['My receipt', 'Did you get it?']);
  const download = await fetch(harness.received(customers.queuedFile)[0].attachments[0].contentUrl);
  expect(Buffer.from(await download.arrayBuffer())).toEqual(FILE.bytes);

  expect(await provider.deliver(provider.sign(mockState.acknowledgedWebhook))).toBe(200);
  await harness.write('Leeds', customers.form);
  await expect
    .poll(() => harness.received(customers.form))
    .toMatchObject([{ value: { name: 'Zoë 🌷', town: 'Leeds' } }]);

  expect(harness.customerGot(customers.held)).toEqual([]);
  await harness.write('I am back', customers.held);
  await expect.poll(() => harness.customerGot(customers.held)).toEqual(['A held reply']);

  const [deadLetter] = await harness.deadLetters();
  expect(deadLetter).toMatchObject({ direction: 'out', reason: 'recipient' });
  expect((await harness.request(`/api/v1/dead-letters/${deadLetter.id}/retry`, { method: 'POST' })).ok).toBe(true);
  await expect.poll(() => harness.customerGot(customers.failed)).toEqual(['A failed reply']);

  directLine.conversationOf(customers.optedOut).say('An offer');
  await expect.poll(() => harness.deadLetters()).toMatchObject([{ reason: 'opted_out' }]);
  expect(directLine.conversations).toHaveLength(mockState.threads.length);

  await harness.open('A new customer');
  await harness.drained();
  expect(provider.sent).toHaveLength(3);
});
