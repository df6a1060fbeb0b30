import { test } from 'vitest';
import { runChaos } from './run.js';

const small = { store: 'sqlite', nodes: 1, messages: 120, customers: 6, rate: 60, seed: 1, patience: 8, faults: 0 };

// On a busy machine a fault can fall between two calls and hit nothing, so a run that shows nothing is repeated.
const limits = { timeout: 180_000, retry: 2 };

test.concurrent.for([
  ['acknowledge-before-commit', 'lost', { faults: 1, kinds: ['kill'] }],
  ['watermark-before-replies', 'lost', {}],
  ['forget-webhook-ids', 'untraced', {}],
  ['repost-without-looking', 'untraced', { faults: 3, kinds: ['post-unanswered'] }],
  ['post-without-waiting', 'reordered', {}],
  ['forget-conversations', 'split', {}],
])('a relay made to %s fails the check: %s', limits, async ([sabotage, finding, options], { expect }) => {
  const result = await runChaos({ ...small, kinds: [], ...options, sabotage });
  expect(result.passed).toBe(false);
  expect(result[finding]).not.toEqual([]);
});
