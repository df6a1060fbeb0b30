import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { copyStore } from '../../src/store/copy.js';
import { backUpSqlite } from '../../src/store/sqlite/backup.js';
import { ADA, BEN, startHarness, startNode } from '../support/harness.js';
import { newStore, postgresUrl, queryStore, tempFolder } from '../support/stores.js';
import { newSqliteStore, open, runStoreCommand } from './support.js';

vi.setConfig({ testTimeout: 90_000 });

const pathOf = (store) => store.slice('sqlite:'.length);
const copyQuietly = (store, url) => copyStore(pathOf(store), url, () => {});

async function harnessOnSqlite() {
  const harness = await startHarness({ settings: { store: newSqliteStore() } });
  await harness.write('before');
  await expect.poll(() => harness.customerGot()).toHaveLength(1);
  await harness.drained();
  return harness;
}

async function expectToResume(harness, store) {
  harness.config.store = store;
  await harness.restart();
  await harness.write('after');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: before', 'You said: after']);
  expect(harness.directLine.conversations).toHaveLength(1);
}

describe.skipIf(postgresUrl)('store backup', () => {
  test("a running relay's backup is private, and a relay resumes from it", async () => {
    const harness = await harnessOnSqlite();
    const file = join(tempFolder(), 'new folder', 'backup.db');
    expect(await runStoreCommand(harness.config, 'backup', file)).toMatchObject({ code: 0, stderr: '' });
    expect(statSync(file).mode & 0o077).toBe(0);
    await expectToResume(harness, `sqlite:${file}`);
  });

  test.each(['precious', ''])('it never overwrites a file (%j)', async (content) => {
    const store = newSqliteStore();
    await open(store);
    const file = join(tempFolder(), 'backup.db');
    writeFileSync(file, content);
    expect(() => backUpSqlite(pathOf(store), file)).toThrow('never overwrites');
    expect(readFileSync(file, 'utf8')).toBe(content);
  });

  test('one that fails leaves no file', () => {
    const folder = tempFolder();
    const [source, file] = [join(folder, 'relay.db'), join(folder, 'backup.db')];
    expect(() => backUpSqlite(source, file)).toThrow('There is no store at');
    writeFileSync(source, 'Not a database. '.repeat(100));
    expect(() => backUpSqlite(source, file)).toThrow('not a database');
    expect(readdirSync(folder)).toEqual(['relay.db']);
  });

  test('wrong usage exits with 2 and says what to do', async () => {
    const { config } = await startHarness();
    const onPostgres = { ...config, store: 'postgres://127.0.0.1:1/relay' };
    expect(await runStoreCommand(onPostgres, 'backup', 'x.db')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('pg_dump'),
    });
    expect(await runStoreCommand(config, 'copy', '--to', 'sqlite:other.db')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('postgres://'),
    });
  });
});

describe.runIf(postgresUrl)('store copy', () => {
  test('it shows its progress, and conversations resume with no id reused', async () => {
    const harness = await harnessOnSqlite();
    await harness.stop();
    await harness.query("update sqlite_sequence set seq = 70 where name = 'conversations'");
    await harness.query(`
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 1234)
      insert into seen (digest, seen_at) select 'digest ' || i, ${Date.now()} from n`);
    const target = await newStore();

    const { code, stdout } = await runStoreCommand(harness.config, 'copy', '--to', target);
    expect([code, stdout]).toEqual([0, expect.stringContaining('seen: 1,235 of 1,235 rows')]);
    const messages = 'select * from messages order by seq';
    expect(await queryStore(target, messages)).toEqual(await harness.query(messages));
    expect(await queryStore(target, 'select owner, active from conversations')).toEqual([{ owner: null, active: 1 }]);

    await expectToResume(harness, target);
    await harness.write('Hello', BEN);
    expect(await harness.query('select id, user_id from conversations order by id')).toEqual([
      { id: 1, user_id: ADA },
      { id: 71, user_id: BEN },
    ]);
  });

  test('it refuses a missing or running source, and a target in use or not empty', async () => {
    const harness = await harnessOnSqlite();
    const { store } = harness.config;
    const target = await newStore();
    const missing = newSqliteStore();
    await expect(copyQuietly(missing, target)).rejects.toThrow('There is no store at');
    expect(existsSync(pathOf(missing))).toBe(false);
    await expect(copyQuietly(store, target)).rejects.toThrow('in use by another relay');
    await harness.stop();

    const node = await startNode({ ...harness.config, store: target });
    await expect(copyQuietly(store, target)).rejects.toThrow('A relay is running on the target');
    await node.stop();
    await copyQuietly(store, target);
    await expect(copyQuietly(store, target)).rejects.toThrow('is not empty');
  });

  test('a copy that fails half way leaves not even a table, and a slow one is not cut off', async () => {
    const harness = await harnessOnSqlite();
    await harness.stop();
    const target = await newStore();
    const atSeen = (act) =>
      copyStore(pathOf(harness.config.store), target, (at) => at.table === 'seen' && !at.copied && act());

    await expect(
      atSeen(() => {
        throw new Error('Interrupted');
      }),
    ).rejects.toThrow('Interrupted');
    expect(await queryStore(target, 'select from pg_tables where schemaname = current_schema()')).toEqual([]);

    // Longer than an ordinary transaction may sit idle.
    await atSeen(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2500));
    await expectToResume(harness, target);
  });
});
