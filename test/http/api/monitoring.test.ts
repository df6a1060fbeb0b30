import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { problemKinds } from '../../../src/relay/runtime/problems.js';
import { createMetrics } from '../../../src/telemetry/metrics.js';

const metrics = createMetrics().registry.getMetricsAsArray();
const namesIn = (text) => [...new Set(text.match(/\brelay_\w+/g))].map((name) => name.replace(/_bucket$/, ''));
const { rules } = parse(readFileSync('config/prometheus-alerts.yml', 'utf8')).groups[0];

test.each(rules)('the alert $alert names only metrics and labels that exist', ({ expr }) => {
  const used = namesIn(expr).map((name) => metrics.find((metric) => metric.name === name));
  expect(used).not.toContain(undefined);

  const known = ['job', 'instance', 'le', ...used.flatMap(({ labelNames }) => labelNames)];
  known.push(...[...expr.matchAll(/label_replace\(.*?, "(\w+)"/g)].map(([, label]) => label));
  const grouped = [...expr.matchAll(/by \((.*?)\)/g)].flatMap(([, labels]) => labels.split(', '));
  const matched = [...expr.matchAll(/(\w+)(?:=~?|!=)"/g)].map(([, label]) => label);
  expect([...grouped, ...matched].filter((label) => !known.includes(label))).toEqual([]);
});

test('docs/monitoring.md names every metric, and no other', () => {
  expect(namesIn(readFileSync('docs/monitoring.md', 'utf8')).sort()).toEqual(metrics.map(({ name }) => name).sort());
});

test.each(problemKinds)('the problem %s has an alert that says what to do, and is documented', (kind) => {
  const rule = rules.find(({ expr }) => expr.includes(`kind="${kind}"`) || expr.includes(`(relay_${kind})`));
  expect(rule.annotations.description).toBeTruthy();
  expect(readFileSync('docs/monitoring.md', 'utf8')).toContain(`| \`${kind}\``);
});
