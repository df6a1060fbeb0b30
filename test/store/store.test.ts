import { randomUUID } from 'node:crypto';
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { advanceMark, markOf } from '../../src/store/marks.js';
import { STORE_VERSION } from '../../src/store/migrations.js';
import { markSeen } from '../../src/store/seen.js';
import { StoreError } from '../../src/store/sql.js';
import { freePort } from '../support/postgres.js';
import { newStore, postgresUrl, queryStore, tempFolder } from '../support/stores.js';
import { newSqliteStore, open } from './support.js';

const mark = (tx, name) => tx.run`insert into marks (name, marked_at) values (${name}, 1)`;
const marksIn = async (store) =>
  (await queryStore(store, 'select name from marks where marked_at = 1 order by name')).map(({ name }) => name);

test('a write that has resolved is there for another connection', async () => {
  const store = await newStore();
  await (await open(store)).write((tx) => mark(tx, 'a'));
  expect(await marksIn(store)).toEqual(['a']);
});

test.each([
  ['no subject', () => undefined],
  ['a subject', (index) => index],
])('a failing write with %s leaves nothing behind and affects no other', async (_, subjectOf) => {
  const store = await newStore();
  const db = await open(store);
  const works = [
    (tx) => mark(tx, 'a'),
    async (tx) => {
      await mark(tx, 'thrown');
      throw new Error('no');
    },
    async (tx) => (await mark(tx, 'twice'), mark(tx, 'twice')),
    async (tx) => (await mark(tx, 'late'), tx.apply`insert into marks (name, marked_at) values ('late', 1)`),
    (tx) => mark(tx, 'b'),
  ];
  const results = await Promise.allSettled(works.map((work, index) => db.write(work, subjectOf(index))));
  expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'rejected', 'rejected', 'fulfilled']);
  expect(results[2].reason).toBeInstanceOf(StoreError);
  expect(await marksIn(store)).toEqual(['a', 'b']);
});

test('of many writes that race for one id, one wins', async () => {
  const db = await open(await newStore());
  const firsts = await Promise.all(Array.from({ length: 30 }, () => db.write((tx) => markSeen(tx, 'test', 'id'))));
  expect(firsts.filter(Boolean)).toHaveLength(1);
});

test('text, bytes and large numbers come back as they went in', async () => {
  const db = await open(await newStore());
  const row = { name: `it's "?" $1; 日本語 👩‍👩‍👧`, expires_at: 2 ** 53 - 1, bytes: Buffer.from([0, 255, 92, 0]) };
  await db.write(
    (tx) => tx.run`
      insert into files (token, conversation_id, content_type, name, expires_at, bytes)
      values ('t', 1, 'a/b', ${row.name}, ${row.expires_at}, ${row.bytes})`,
  );
  expect(await db.one`select name, expires_at, bytes from files`).toEqual(row);
});

test('a mark moves only forwards, and by its gap', async () => {
  const db = await open(await newStore());
  const moves = [];
  for (const time of [100, 50, 105, 110]) moves.push(await db.write((tx) => advanceMark(tx, 'm', time, 10)));
  expect(moves).toEqual([true, false, false, true]);
  expect(await markOf(db, 'm')).toBe(110);
});

test('a store newer than the relay is refused, and left unlocked', async () => {
  const store = await newStore();
  await (await open(store)).close();
  await queryStore(store, `insert into migrations (version) values (${STORE_VERSION + 1})`);
  await expect(open(store)).rejects.toThrow(/newer than this relay's.*Upgrade the relay/);
  await queryStore(store, `delete from migrations where version > ${STORE_VERSION}`);
  await expect(open(store)).resolves.toBeDefined();
});

describe.skipIf(postgresUrl)('SQLite', () => {
  test('writes that arrive together share a commit', async () => {
    const store = newSqliteStore();
    const db = await open(store);
    db.truncateWal();
    await Promise.all(Array.from({ length: 100 }, (_, index) => db.write((tx) => mark(tx, `m${index}`))));
    // In the log, only the last frame of a commit states the database's size.
    const log = readFileSync(`${store.slice('sqlite:'.length)}-wal`);
    let commits = 0;
    for (let at = 32; at < log.length; at += 24 + log.readUInt32BE(8)) if (log.readUInt32BE(at + 4) > 0) commits++;
    expect(commits).toBe(1);
  });

  test('a second relay is refused, also through a link', async () => {
    const store = newSqliteStore();
    await open(store);
    const link = join(tempFolder(), 'link.db');
    symlinkSync(store.slice('sqlite:'.length), link);
    for (const again of [store, `sqlite:${link}`]) await expect(open(again)).rejects.toThrow('in use by another relay');
  });

  test('a file that is no database is named, and left alone', async () => {
    const path = join(tempFolder(), 'notes.txt');
    writeFileSync(path, 'Some notes. '.repeat(100));
    await expect(open(`sqlite:${path}`)).rejects.toThrow(`${path} cannot be opened: file is not a database`);
    expect(readFileSync(path, 'utf8')).toBe('Some notes. '.repeat(100));
  });

  test('on a full disk, exactly the writes that resolved are stored', async () => {
    const store = newSqliteStore();
    const db = await open(store);
    await db.unprepared('pragma max_page_count = 60');
    const names = Array.from({ length: 60 }, (_, index) => String(index).padStart(2, '0').padEnd(4000, 'x'));
    const stored = [];
    for (let from = 0; from < names.length; from += 5) {
      const write = (name) => db.write((tx) => mark(tx, name)).then(() => stored.push(name));
      await Promise.allSettled(names.slice(from, from + 5).map(write));
    }
    expect(stored.length).toBeGreaterThan(0);
    expect(stored.length).toBeLessThan(names.length);
    expect(await marksIn(store)).toEqual(stored);

    await db.unprepared('pragma max_page_count = 100000');
    expect(await db.write((tx) => mark(tx, names.at(-1)))).toBe(1);
  });
});

describe.runIf(postgresUrl)('PostgreSQL', () => {
  test('nodes that start together migrate once', async () => {
    const store = await newStore();
    await Promise.all(Array.from({ length: 6 }, () => open(store)));
    expect(await queryStore(store, 'select count(*) from migrations')).toEqual([{ count: STORE_VERSION }]);
  });

  test('a write that swallows a failed statement is not reported as stored', async () => {
    const store = await newStore();
    const write = (await open(store)).write(async (tx) => (await mark(tx, 'a'), mark(tx, 'a').catch(() => {})));
    await expect(write).rejects.toThrow('duplicate key');
    expect(await marksIn(store)).toEqual([]);
  });

  test('both sides of a deadlock get through', async () => {
    const db = await open(await newStore());
    const [a, b] = [randomUUID(), randomUUID()];
    let holders = 0;
    const lockBoth = (first, second) =>
      db.write(async (tx) => {
        await Promise.all([tx.lock(first), tx.run`select 1`]);
        for (holders++; holders < 2;) await tx.run`select pg_sleep(0.01)`;
        await tx.lock(second);
        return 'done';
      });
    expect(await Promise.all([lockBoth(a, b), lockBoth(b, a)])).toEqual(['done', 'done']);
    expect(holders).toBeGreaterThan(2);
  });

  test('a value that the server quotes stays out of the error', async () => {
    const db = await open(await newStore());
    await expect(db.one`select ${'my private words'}::integer`).rejects.toThrow(/^PostgreSQL: error \(22P02\)$/);
  });

  test.each([
    ['nothing listens', async () => `postgres://relay:hunter2@127.0.0.1:${await freePort()}/relay`, /ECONNREFUSED/],
    ['the password is wrong', () => postgresUrl.replace(':relay@', ':hunter2@'), /password authentication failed/],
    ['there is no such database', () => postgresUrl.replace(/postgres$/, 'missing'), /"missing" does not exist/],
    ['the password has a bare #', () => 'postgres://relay:hunter2#x@127.0.0.1:1/relay', /percent-encoded/],
    ['the password has a bare /', () => 'postgres://127.0.0.1:1/hunter2@127.0.0.1:1/relay', /percent-encoded/],
  ])('when %s, the error says so without the password', async (_, url, cause) => {
    const error = await open(await url()).catch((error) => error);
    expect(error).toBeInstanceOf(StoreError);
    expect(error.message).toMatch(cause);
    expect(error.message).toMatch(/Check the URL|Write postgres:/);
    expect(error.stack).not.toContain('hunter2');
  });

  test('a schema that does not exist is named as the cause', async () => {
    await expect(open(`${postgresUrl}?options=-c%20search_path%3Dmissing`)).rejects.toThrow('Create the schema first');
  });

  test.each(['LATIN1', 'SQL_ASCII'])('a database in %s is refused', async (encoding) => {
    const name = `test_${randomUUID().slice(0, 8)}`;
    await queryStore(postgresUrl, `create database ${name} encoding '${encoding}' template template0`);
    await expect(open(postgresUrl.replace(/postgres$/, name))).rejects.toThrow(`${encoding}, and the relay needs UTF8`);
  });
});
