import { expect, test } from 'vitest';
import { Expiry } from '../../../../src/relay/background/health/expiry.js';
import { mergeFindings } from '../../../../src/relay/background/health/merge.js';
import { RefusedWebhooks } from '../../../../src/relay/background/health/refused-webhooks.js';
import { describeProblem, HealthReport } from '../../../../src/relay/background/health/report.js';
import { keyOf, Problems } from '../../../../src/relay/runtime/problems.js';
import { addTotals } from '../../../../src/relay/runtime/webhook-counts.js';
import { emptyHealth } from '../../../../src/store/health.js';

const account = { kind: 'account_failing', side: 'provider', name: 'care', cause: 'Unpaid.', advice: 'Pay.' };
const unreadable = (id) => ({ ...account, kind: 'conversation_unreadable', subject: String(id), since: 1, at: 1 });
const findings = (node, raised, cleared = []) => ({
  node,
  raised,
  activeSince: 0,
  cleared: new Map(cleared),
  calls: [],
  webhooks: new Map(),
});
const shown = (health) => new HealthReport(health, 0).problems.map(describeProblem);

test("a node ends another's problem, but not one that began after it saw all well", () => {
  const health = emptyHealth();
  const raised = { ...account, since: 100, at: 100 };
  mergeFindings(health, findings('a', [raised]));
  mergeFindings(health, findings('b', [], [[keyOf(account), 99]]));
  expect(shown(health)).toHaveLength(1);

  mergeFindings(health, findings('b', [], [[keyOf(account), 101]]));
  mergeFindings(health, findings('a', [{ ...raised, shared: true }]));
  expect(shown(health)).toEqual([]);

  expect(mergeFindings(health, findings('a', [{ ...raised, at: 102 }]))).toEqual([]);
  expect(shown(health)).toMatchObject([{ since: new Date(100).toISOString() }]);
});

test('thousands of conversations are one small problem, which their next owner takes over', () => {
  const health = emptyHealth();
  const all = Array.from({ length: 5000 }, (_, id) => unreadable(id));
  expect(mergeFindings(health, findings('a', all.slice(0, 3000)))).toHaveLength(1);
  expect(mergeFindings(health, findings('b', all.slice(3000)))).toEqual([]);
  expect(JSON.stringify(health).length).toBeLessThan(1000);
  expect(shown(health)).toMatchObject([{ conversations: 5000 }]);

  mergeFindings(health, findings('b', all));
  expect(shown(health)).toMatchObject([{ conversations: 5000 }]);
});

test('a problem that comes and goes for an hour is notified a few times, and last as resolved', () => {
  const health = emptyHealth();
  const expiry = new Expiry('a');
  const told = [];
  for (let second = 0; second < 4400; second++) {
    const raised = second < 3600 && second % 60 < 5 ? [{ ...account, since: second, at: second }] : [];
    expiry.observe(health);
    told.push(...mergeFindings(health, findings('a', raised)).map(() => 'raised'));
    told.push(...expiry.apply(health).map(() => 'resolved'));
  }
  expect(told).toEqual(['raised', 'resolved', 'raised', 'resolved', 'raised', 'resolved']);
});

test('a steady flood of forged calls soon stops raising the problem between good webhooks', () => {
  const problems = new Problems({ alarm() {} });
  const refusals = new RefusedWebhooks(problems, 'care', 0);
  const raisedAt = [];
  let totals;
  for (let second = 0; second < 600; second++) {
    const accepted = second % 45 === 0 ? { accepted: 1, lastAcceptedAt: second } : { accepted: 0 };
    const streak = { count: 50, outcome: 'forged' };
    totals = addTotals(totals, { ...accepted, refused: 50, lastRefusedAt: second, streak });
    refusals.check(totals);
    if (problems.raised.size > 0) raisedAt.push(second);
  }
  expect(raisedAt.at(-1)).toBe(44);
});
