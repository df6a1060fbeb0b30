import { describe, expect, test } from 'vitest';
import { newStore, postgresUrl, queryStore } from '../support/stores.js';
import { open } from './support.js';

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const transactionId = async (tx) => (await tx.one`select txid_current() as id`).id;
const probe = (tx) => tx.one`select marked_at from marks where name = 'probe' for update`;

describe.runIf(postgresUrl)('on PostgreSQL', () => {
  test('writes about different conversations share a commit', async () => {
    const db = await open(await newStore());
    expect(new Set(await times(40, (index) => db.write(transactionId, index))).size).toBe(1);
  });

  test('writes about one conversation run one after another, in order', async () => {
    const db = await open(await newStore());
    const count = async (tx) => {
      const { marked_at: before } = await probe(tx);
      await tx.apply`update marks set marked_at = ${before + 1} where name = 'probe'`;
      return before;
    };
    expect(await times(20, () => db.write(count, 7))).toEqual([...Array(20).keys()]);
  });

  test('a conversation that stays locked blocks no other', async () => {
    const db = await open(await newStore());
    let holding = false;
    let released = false;
    const holder = db.write(async (tx) => {
      holding = Boolean(await probe(tx));
      while (!released) await tx.run`select pg_sleep(0.02)`;
    });
    await expect.poll(() => holding).toBe(true);

    const blocked = db.write(probe, 1);
    expect(await db.write((tx) => tx.one`select 'free' as state`, 2)).toEqual({ state: 'free' });
    released = true;
    await holder;
    expect(await blocked).toEqual({ marked_at: 0 });
  });

  test('a shared commit whose connection is cut is not run again, since it may have gone through', async () => {
    const db = await open(await newStore());
    let runs = 0;
    const results = await Promise.allSettled([
      db.write((tx) => (runs++, tx.run`select 1`), 1),
      db.write((tx) => tx.apply`select pg_terminate_backend(pg_backend_pid())`, 2),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'rejected']);
    expect(runs).toBe(1);
    expect(await db.write(probe, 1)).toEqual({ marked_at: 0 });
  });

  test('a statement that comes after its transaction has ended is refused', async () => {
    const store = await newStore();
    const db = await open(store);
    const ended = await db.write(async (tx) => tx);
    await expect(ended.run`delete from marks`).rejects.toThrow('the transaction has ended');
    expect(await queryStore(store, 'select name from marks')).toEqual([{ name: 'probe' }]);
  });

  test('more statements than fit in one round trip each get their own answer', async () => {
    const db = await open(await newStore());
    const textOf = (index) => String(index).repeat(index * 100);
    const expected = await times(150, (index) => ({ text: textOf(index) }));
    const select = (sql) => times(150, (index) => sql.one`select ${textOf(index)}::text as text`);
    expect(await db.write(select)).toEqual(expected);
    expect(await select(db.batchedReads)).toEqual(expected);
  });

  test('a look-up that fails does not affect the next', async () => {
    const db = await open(await newStore());
    await expect(db.batchedReads.one`select * from nowhere`).rejects.toThrow('does not exist');
    expect(await db.batchedReads.one`select null as nothing, true as yes`).toEqual({ nothing: null, yes: true });
  });

  test('lists keep quotes, commas and backslashes', async () => {
    const db = await open(await newStore());
    const list = ['a,b', 'say "hi"', 'back\\slash', '{}', 'NULL', '', '日本語'];
    expect(await db.one`select ${list}::text[] as list`).toEqual({ list });
  });
});
