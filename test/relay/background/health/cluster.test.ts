import { describe, expect, test } from 'vitest';
import { writeTo } from '../../../store/support.js';
import { ADA } from '../../../support/harness.js';
import { newStore, postgresUrl } from '../../../support/stores.js';
import { startDatabaseProxy } from '../../ownership/database-proxy.js';
import { heartbeats, startWatched } from './support.js';

const writeToSpare = ({ provider }, node) =>
  provider.deliver(
    provider.sign(provider.compose({ from: ADA, text: 'Hi' }).body, { url: `${node.url}/webhooks/spare` }),
  );

test('refused credentials are one problem across a restart, and end with the first call that works', async () => {
  const harness = await startWatched();
  harness.provider.fault = 'unauthorized';
  await harness.write('Hello');
  await expect.poll(harness.told).toEqual(['problem.raised credentials_refused']);
  await harness.restart();
  expect(await harness.channel()).toMatchObject({ state: 'refused' });
  harness.provider.fault = undefined;
  await harness.expectResolved('credentials_refused');
  expect(harness.customerGot()).toEqual(['You said: Hello']);
});

test('a store that cannot commit is shown and notified, and /status still answers', async () => {
  const harness = await startWatched();
  await harness.open();
  await harness.drained();
  const tables = ['marks', 'seen', 'jobs'];
  for (const table of tables) await harness.query(`alter table ${table} rename to ${table}_away`);
  await expect(harness.write('Lost?')).rejects.toThrow('503');

  await expect.poll(harness.told).toEqual(['problem.raised store_failing']);
  expect(await harness.get('/status')).toMatchObject({
    problems: [{ side: 'store', advice: expect.stringContaining('503') }],
    channels: [{ webhooks: { accepted: 1, refused: 1 } }],
  });
  for (const table of tables) await harness.query(`alter table ${table}_away rename to ${table}`);
  await harness.expectResolved('store_failing');
});

describe.runIf(postgresUrl)('on several nodes', () => {
  test("each shows another's problem and calls, and one notifies", async () => {
    const harness = await startWatched();
    harness.provider.fault = 'unauthorized';
    await harness.open();
    const other = await harness.addNode();
    await expect.poll(other.channel).toMatchObject({ state: 'refused', webhooks: { accepted: 1 } });
    expect(await other.problems()).toEqual(await harness.problems());
    expect(await other.gauges()).toEqual(await harness.gauges());

    harness.provider.fault = undefined;
    await harness.expectResolved('credentials_refused');
    await expect
      .poll(other.status)
      .toMatchObject({ problems: [], bots: [{ state: 'ok' }], channels: [{ state: 'ok' }] });
  });

  test('refusals add up, and a good webhook on any node ends them', async () => {
    const harness = await startWatched();
    const other = await harness.addNode({ publicUrl: harness.url });
    await harness.forge(2);
    await harness.forge(2, other);
    for (const node of [harness, other]) await expect.poll(node.kinds).toEqual(['webhooks_refused']);
    await heartbeats(10);

    harness.provider.deliverTo = `${other.url}/webhooks/care`;
    await harness.write('Hello');
    await harness.expectResolved('webhooks_refused');
    expect((await harness.channel()).webhooks).toMatchObject({ accepted: 1, refused: 4 });
  });

  test("a wrong secret on one node is not hidden by another's good calls, which end it once that node is gone", async () => {
    const harness = await startWatched();
    await harness.open();
    const bots = { support: { ...harness.config.bots.support, secret: 'a-wrong-secret' } };
    const other = await harness.addNode({ bots, channels: { spare: harness.config.channels.care } });
    await writeToSpare(harness, other);
    await expect.poll(harness.kinds).toEqual(['credentials_refused']);
    for (let count = 0; count < 10; count++) {
      await harness.open(`Message ${count}`);
      expect((await harness.status()).bots).toMatchObject([{ state: 'refused' }]);
    }

    await other.stop();
    await harness.open('Once more');
    await harness.expectResolved('credentials_refused');
  });

  test('the problem of a node that is gone ends', async () => {
    const harness = await startWatched();
    const wrong = { ...harness.config.bots.support, secret: 'a-wrong-secret' };
    const other = await harness.addNode({ bots: { spare: wrong }, channels: { spare: harness.config.channels.care } });
    await writeToSpare(harness, other);
    await expect.poll(harness.problems).toMatchObject([{ kind: 'credentials_refused', name: 'spare' }]);
    await heartbeats(110);
    expect(await harness.kinds()).toEqual(['credentials_refused']);

    await other.stop();
    await harness.expectResolved('credentials_refused');
  });

  test('a node that cannot reach the store says so, with the figures that it last read', async () => {
    const store = await newStore();
    const proxy = await startDatabaseProxy(store);
    const harness = await startWatched({ settings: { store: proxy.store } });
    harness.provider.fault = 'recipient';
    expect(await writeTo(harness, harness, ADA, 'Hello')).toBe(200);
    await harness.awaitDeadLetters(1);

    proxy.cut();
    await expect.poll(harness.told).toEqual(['problem.raised store_failing']);
    expect(await harness.get('/status')).toMatchObject({
      stale: true,
      deadLetters: 1,
      problems: [{ name: 'postgres' }],
    });
    expect(await harness.gauges()).toHaveLength(1);
    proxy.restore();
    await harness.expectResolved('store_failing');
  });
});
