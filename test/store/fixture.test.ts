import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { copyStore } from '../../src/store/copy.js';
import { STORE_VERSION } from '../../src/store/migrations.js';
import { cast, channelSettings, FILE } from '../fixtures/cast.js';
import { startDesk } from '../support/desk.js';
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
  const desk = await startDesk({ bot: null, channelSettings });
  const { directLine, provider } = desk;
  await desk.stop();

  const path = join(tempFolder(), 'relay.db');
  copyFileSync(join(folder, `${format}.db`), path);
  desk.config.store = `sqlite:${path}`;
  for (const thread of mockState.threads) await recreateThread(directLine, desk.config.store, thread);
  if (postgresUrl) await copyStore(path, (desk.config.store = await newStore()), () => {});
  await desk.restart();

  await expect.poll(() => desk.customerGot(cast.queuedReply)).toEqual(['A queued reply']);
  await expect.poll(() => desk.botGot(cast.queuedFile)).toEqual(['My receipt', 'Did you get it?']);
  const download = await fetch(desk.received(cast.queuedFile)[0].attachments[0].contentUrl);
  expect(Buffer.from(await download.arrayBuffer())).toEqual(FILE.bytes);

  expect(await provider.deliver(provider.sign(mockState.acknowledgedWebhook))).toBe(200);
  await desk.write('Leeds', cast.form);
  await expect.poll(() => desk.received(cast.form)).toMatchObject([{ value: { name: 'Zoë 🌷', town: 'Leeds' } }]);

  expect(desk.customerGot(cast.held)).toEqual([]);
  await desk.write('I am back', cast.held);
  await expect.poll(() => desk.customerGot(cast.held)).toEqual(['A held reply']);

  const [deadLetter] = await desk.deadLetters();
  expect(deadLetter).toMatchObject({ direction: 'out', reason: 'recipient' });
  expect((await desk.request(`/api/v1/dead-letters/${deadLetter.id}/retry`, { method: 'POST' })).ok).toBe(true);
  await expect.poll(() => desk.customerGot(cast.failed)).toEqual(['A failed reply']);

  directLine.conversationOf(cast.optedOut).say('An offer');
  await expect.poll(() => desk.deadLetters()).toMatchObject([{ reason: 'opted_out' }]);
  expect(directLine.conversations).toHaveLength(mockState.threads.length);

  await desk.open('A new customer');
  await desk.drained();
  expect(provider.sent).toHaveLength(3);
});
