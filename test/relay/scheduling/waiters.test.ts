import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_PASSES, Waiters } from '../../../src/relay/scheduling/waiters.js';

const PRIORITIES = ['high', 'normal', 'low'];

test('waiters keep their order within a priority, the highest goes first as a rule, and none starves', () => {
  const steps = fc.array(fc.constantFrom('high', 'high', 'normal', 'low', 'take', 'take'), {
    maxLength: 300,
    size: 'max',
  });
  const property = fc.property(steps, (steps) => {
    const waiters = new Waiters();
    const queues = { high: [], normal: [], low: [] };
    const passed = { high: 0, normal: 0, low: 0 };
    for (const [id, step] of steps.entries()) {
      if (step !== 'take') {
        queues[step].push(id);
        waiters.add({ id }, step);
        continue;
      }
      const waiting = PRIORITIES.filter((priority) => queues[priority].length > 0);
      const { next } = waiters;
      if (next !== waiting[0]) expect(passed[next]).toBeGreaterThanOrEqual(MAX_PASSES);
      if (!next) continue;
      expect(waiters.take(next).id).toBe(queues[next].shift());
      for (const priority of waiting) passed[priority] = priority === next ? 0 : passed[priority] + 1;
      expect(Math.max(...Object.values(passed))).toBeLessThanOrEqual(MAX_PASSES + 2);
    }
  });
  fc.assert(property, { seed: 14, numRuns: 50 });
});
