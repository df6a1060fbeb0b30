import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { POOL_SIZE } from '../../../src/store/postgres/connections.js';
import { startProcess, writeTo } from '../../store/support.js';
import { ADA, BEN } from '../../support/harness.js';
import { startCluster } from './support.js';

// Real processes, with the lease that users get.
vi.setConfig({ testTimeout: 120_000 });
const afterTheLease = { timeout: 45_000 };

test("a dead node's conversations move, and so do those of one frozen inside its transactions", async () => {
  const harness = await startCluster();
  const [trigger, frozen] = await Promise.all([
    startProcess(harness.config, harness.logs),
    startProcess(harness.config, harness.logs),
  ]);
  await harness.exchange(trigger, [BEN], 'one');
  await harness.exchange(frozen, [ADA], 'one');

  // Holding Ada's row lines up the node's whole pool behind it. Each gets the lock in turn once the node is frozen.
  const holder = new pg.Client(harness.config.store);
  await holder.connect();
  onTestFinished(() => holder.end());
  await holder.query(`begin; select from conversations where user_id = '${ADA}' for update`);
  const bodies = Array.from({ length: POOL_SIZE }, () => harness.provider.compose({ from: ADA, text: 'caught' }).body);
  const deliver = (body, node) =>
    harness.provider.deliver(harness.provider.sign(body, { url: `${node.url}/webhooks/care` }));
  const caught = bodies.map((body) => deliver(body, frozen));
  const waiting = "select from pg_locks where relation = 'seen'::regclass and mode = 'RowExclusiveLock'";
  await expect.poll(() => harness.query(waiting)).toHaveLength(POOL_SIZE);
  frozen.freeze();
  await trigger.kill();
  await holder.query('commit');

  const nextOwner = await harness.addNode();
  for (const conversation of harness.directLine.conversations) conversation.say('two');
  // Were each of them to keep the lock for its two idle seconds, they would hold it for longer than the lease.
  await expect.poll(() => harness.query(`select from nodes where dead`), afterTheLease).toHaveLength(3);
  expect(await harness.query(waiting)).toEqual([]);
  for (const from of [ADA, BEN]) await expect.poll(() => harness.customerGot(from)).toEqual(['You said: one', 'two']);

  frozen.thaw();
  expect(await Promise.all(caught)).not.toContain(500);
  for (const body of bodies) expect(await deliver(body, nextOwner)).toBe(200);
  await expect.poll(() => writeTo(harness, frozen, ADA, 'three')).toBe(200);
  await expect.poll(() => harness.customerGot().at(-1)).toBe('You said: three');
  expect(harness.botGot()).toEqual(['one', ...bodies.map(() => 'caught'), 'three']);
  expect(await frozen.stop()).toBe(0);
});
