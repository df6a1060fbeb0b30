import { expect, test } from 'vitest';
import { heartbeats, startWatched } from './support.js';

test.each([
  ['provider', 'care', ({ provider }, on) => (provider.fault = on ? 'down' : undefined)],
  ['directline', 'support', ({ directLine }, on) => directLine.setFault('start', on ? { status: 503 } : undefined)],
  ['directline', 'support', ({ directLine }, on) => directLine.setFault('post', on ? { status: 503 } : undefined)],
])('calls to the %s that all fail are a problem until one works (%#)', async (side, name, setFailing) => {
  const harness = await startWatched();
  setFailing(harness, true);
  await harness.write('Hello');
  await heartbeats(20);
  expect(await harness.problems()).toEqual([]);
  await expect.poll(harness.told).toEqual(['problem.raised calls_failing']);
  expect(await harness.problems()).toMatchObject([{ side, name, cause: expect.stringContaining('503') }]);

  setFailing(harness, false);
  await harness.expectResolved('calls_failing');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello']);
});
