import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { backUpSqlite } from '../../../src/store/sqlite/backup.js';
import { ADA, BEN, startHarness } from '../../support/harness.js';
import { postgresBin } from '../../support/postgres.js';
import { postgresUrl, tempFolder } from '../../support/stores.js';

const pathOf = ({ config }) => config.store.slice('sqlite:'.length);

function replaceStore(harness, backup, path = pathOf(harness)) {
  for (const suffix of ['', '-wal', '-shm']) rmSync(path + suffix, { force: true });
  copyFileSync(backup, path);
  harness.config.store = `sqlite:${path}`;
}

/** Each makes a backup, and gives the function that restores it while the relay is stopped. */
const onSqlite = {
  async 'store backup'(harness) {
    const backup = join(tempFolder(), 'backup.db');
    backUpSqlite(pathOf(harness), backup);
    return () => replaceStore(harness, backup);
  },
  async 'a copy of the file'(harness) {
    const backup = join(tempFolder(), 'backup.db');
    await harness.query(`vacuum into '${backup}'`);
    return () => replaceStore(harness, backup);
  },
  async 'a copy on a new machine'(harness) {
    const backup = join(tempFolder(), 'backup.db');
    await harness.query(`vacuum into '${backup}'`);
    return () => replaceStore(harness, backup, join(tempFolder(), 'relay.db'));
  },
};

const onPostgres = {
  async pg_dump({ config }) {
    const bin = await postgresBin();
    const schema = `--schema=${/test_\w+/.exec(config.store)[0]}`;
    const input = execFileSync(join(bin, 'pg_dump'), ['--clean', schema, postgresUrl]);
    return () => execFileSync(join(bin, 'psql'), ['--quiet', '--set=ON_ERROR_STOP=1', postgresUrl], { input });
  },
};

const methods = postgresUrl ? onPostgres : onSqlite;
const [usualBackup] = Object.values(methods);

const alarms = (harness) => harness.logs.filter(({ alarm }) => alarm === 'store_restored');
const held = async (harness) => (await harness.deadLetters()).map(({ direction, reason }) => `${direction} ${reason}`);

async function exchange(harness, text, from = ADA) {
  await harness.write(text, from);
  await expect.poll(() => harness.customerGot(from)).toContain(`You said: ${text}`);
  await harness.drained();
}

async function startOnTwilio() {
  const harness = await startHarness({
    provider: 'twilio',
    channelSettings: (_, provider) => ({ from: provider.businessOf(), allowFirstContact: true }),
  });
  await exchange(harness, 'Hello');
  return harness;
}

test.each(Object.keys(methods))('after a restore from %s, nobody gets anything twice', async (method) => {
  const harness = await startOnTwilio();
  const restore = await methods[method](harness);
  await exchange(harness, 'Pay it');
  // The backup knows neither this customer nor their thread.
  await exchange(harness, 'Refund me', BEN);
  await harness.stop();
  restore();
  await harness.restart();

  await expect.poll(async () => (await held(harness)).sort()).toEqual(['in restored', 'in restored', 'out restored']);
  await expect.poll(() => alarms(harness)).toMatchObject([{ advice: expect.stringContaining('discard') }]);
  await exchange(harness, 'Still there?');
  expect(harness.botGot()).toEqual(['Hello', 'Pay it', 'Still there?']);
  expect(harness.customerGot()).toEqual(['You said: Hello', 'You said: Pay it', 'You said: Still there?']);
  expect([harness.botGot(BEN), harness.customerGot(BEN)]).toEqual([['Refund me'], ['You said: Refund me']]);
  expect(harness.received().filter(({ type }) => type !== 'message')).toEqual([]);
});

test('an operator can let a held message through', async () => {
  const harness = await startOnTwilio();
  const restore = await usualBackup(harness);
  await exchange(harness, 'Refund me', BEN);
  await harness.stop();
  restore();
  await harness.restart();
  await expect.poll(() => held(harness)).toEqual(['in restored']);

  const [{ id }] = await harness.deadLetters();
  await harness.request(`/api/v1/dead-letters/${id}/retry`, { method: 'POST' });
  await expect.poll(() => harness.botGot(BEN)).toEqual(['Refund me', 'Refund me']);
});

test('a restart is no restore: what was missed meanwhile goes to the bot', async () => {
  const harness = await startOnTwilio();
  await harness.restart();
  await harness.stop();
  await harness.provider.write({ from: ADA, text: 'Missed' });
  await harness.restart();
  await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello', 'You said: Missed']);
  expect(harness.logs.filter(({ msg }) => msg.includes('restored'))).toEqual([]);
});

describe('a message that is queued in the backup', () => {
  async function queuedInBackup() {
    const harness = await startOnTwilio();
    harness.provider.fault = 'throttled';
    const json = { channel: 'care', to: BEN, text: 'Your bill is due' };
    await harness.request('/api/v1/messages', { method: 'POST', json });
    await expect.poll(() => harness.logs.some(({ msg }) => msg === 'will try again')).toBe(true);
    return { harness, restore: await usualBackup(harness) };
  }

  test('is held if the relay went on delivering', async () => {
    const { harness, restore } = await queuedInBackup();
    harness.provider.fault = undefined;
    await expect.poll(() => harness.customerGot(BEN)).toHaveLength(1);
    await harness.stop();
    restore();
    if (postgresUrl) await harness.query("update nodes set expires_at = now() - interval '1 hour'");
    await harness.restart();
    expect(await held(harness)).toEqual(['out restored']);
    await harness.drained();
    expect(harness.customerGot(BEN)).toHaveLength(1);
  });

  test('is sent if it did not', async () => {
    const { harness, restore } = await queuedInBackup();
    await harness.stop();
    restore();
    if (postgresUrl) await harness.query("update nodes set expires_at = now() - interval '1 s'");
    harness.provider.fault = undefined;
    await harness.restart();
    await expect.poll(() => harness.customerGot(BEN)).toEqual(['Your bill is due']);
  });
});

describe.skipIf(postgresUrl)('on SQLite', () => {
  test('a snapshot of the whole disk is noticed by what the thread holds', async () => {
    const harness = await startOnTwilio();
    await harness.stop();
    const [folder, snapshot] = [dirname(pathOf(harness)), tempFolder()];
    cpSync(folder, snapshot, { recursive: true });
    await harness.restart();
    await exchange(harness, 'Pay it');
    await harness.stop();
    harness.config.store = `sqlite:${join(snapshot, 'relay.db')}`;
    await harness.restart();

    await expect.poll(async () => (await held(harness)).sort()).toEqual(['in restored', 'out restored']);
    expect([harness.botGot().length, harness.customerGot().length]).toEqual([2, 2]);
  });

  test('what was written after the relay stopped is not held', async () => {
    const harness = await startOnTwilio();
    const restore = await usualBackup(harness);
    await exchange(harness, 'Pay it');
    await harness.stop();
    // Twilio's times are in whole seconds.
    await sleep(1100);
    await harness.provider.write({ from: BEN, text: 'Missed' });
    harness.directLine.conversations[0].say('An agent is here');
    restore();
    await harness.restart();
    await expect.poll(() => harness.botGot(BEN)).toEqual(['Missed']);
    await expect.poll(() => harness.customerGot().slice(1)).toEqual(['You said: Pay it', 'An agent is here']);
  });
});
