import { h, svg } from '../common/dom.js';

const WIDTH = 600;
const HEIGHT = 100;

interface Chart {
  /** What the chart shows, for screen readers. */
  description: string;
  /** Each point's `x` runs from 0 to 1. The second series is dashed. */
  series: { x: number; y: number }[][];
  /** The axis reaches at least this high. */
  minTop: number;
  format: (value: number) => string;
  from: string;
  to: string;
}

export function chart({ description, series, minTop, format, from, to }: Chart): HTMLElement {
  const top = roundUp(Math.max(minTop, ...series.flat().map(({ y }) => y)));
  const lines = series.flatMap((points, index) => {
    const coordinates = points.map(({ x, y }) => [x * WIDTH, HEIGHT * (1 - y / top)] as const);
    const [first, last] = [coordinates[0], coordinates.at(-1)];
    if (!first || !last) return [];
    // The zero-length segment at the end makes a single point visible.
    const path = `M${coordinates.join('L')}h0`;
    return [
      svg('path', { class: `area series-${index}`, d: `${path}V${HEIGHT}H${first[0]}Z` }),
      svg('path', { class: `line series-${index}`, d: path }),
      svg('path', { class: `dot series-${index}`, d: `M${last.join()}h0` }),
    ];
  });
  const grid = svg('path', { class: 'grid', d: [0, HEIGHT / 2, HEIGHT].map((y) => `M0,${y}H${WIDTH}`).join('') });
  const frame = {
    viewBox: `0 0 ${WIDTH} ${HEIGHT}`,
    preserveAspectRatio: 'none',
    role: 'img',
    'aria-label': description,
  };
  return h(
    'figure',
    { class: 'chart muted' },
    h('div', { class: 'scale' }, h('small', {}, format(top)), h('small', {}, '0')),
    svg('svg', frame, grid, ...lines),
    h('figcaption', { class: 'row spread' }, h('small', {}, from), h('small', {}, to)),
  );
}

/** To the next of 1, 2, 5, 10, 20 and so on. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}
