export interface Row {
  measure: string;
  /** What was measured, and what it is compared with. */
  figures: string;
  result: string;
  target?: { text: string; met: boolean };
}

export const formatNumber = (value: number) =>
  Number(value.toPrecision(3)).toLocaleString('en-US', { maximumSignificantDigits: 3 });

export const atLeast = (value: number, bound: number) => ({ text: `at least ${bound}`, met: value >= bound });
export const atMost = (value: number, bound: number, unit = '') => ({
  text: `at most ${bound}${unit}`,
  met: value <= bound,
});

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1] ?? NaN;
}

export const TABLE_HEAD = '| Measure | Figures | Result | Target |\n| --- | --- | --- | --- |';

export function tableRow({ measure, figures, result, target }: Row): string {
  return `| ${measure} | ${figures} | ${result} | ${target ? `${target.text}: ${target.met ? 'met' : '**missed**'}` : ''} |`;
}
