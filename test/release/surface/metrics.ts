import { literal, type Members, union } from '../shape.js';

/** Each metric in Prometheus text, with its type, its labels and the values that they had. */
export function describeMetrics(text: string): Members {
  const metrics = [...text.matchAll(/^# TYPE (\w+) (\w+)$/gm)].map(([, name, type]) => {
    const labels: Members = {};
    for (const [, list] of text.matchAll(new RegExp(`^${name}(?:_bucket)?\\{(.*)\\}`, 'gm'))) {
      for (const [, label, value] of list.matchAll(/(\w+)="(.*?)"/g))
        labels[label] = union(labels[label] ?? [], literal(value));
    }
    return [name, { '(type)': literal(type), ...labels }];
  });
  return Object.fromEntries(metrics.sort(([a], [b]) => (a < b ? -1 : 1)));
}
