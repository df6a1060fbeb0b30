import { expect, test } from 'vitest';
import { ADA } from '../../support/harness.js';
import { endReasons } from '../../support/helpers.js';
import { startCluster } from './support.js';

test('late replies come once and in order across a change of owner and a new thread', async () => {
  const harness = await startCluster({ timing: { readAfterEnd: 600_000, endedPoll: 30 } });
  const first = await harness.addNode();
  await harness.exchange(first, [ADA], 'one');
  const [thread] = harness.directLine.conversations;
  thread.end();
  await expect.poll(() => endReasons(harness)).toEqual(['bot']);
  const second = await harness.addNode();

  thread.say('a');
  const stopping = first.stop();
  thread.say('b');
  await stopping;
  await expect.poll(() => harness.customerGot()).toContain('b');
  thread.say('c');
  await harness.exchange(second, [ADA], 'two');
  thread.say('d');
  await expect.poll(() => harness.customerGot()).toEqual(['You said: one', 'a', 'b', 'c', 'You said: two', 'd']);
}, 60_000);
