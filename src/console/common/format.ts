const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

export const formatNumber = (value: number) => value.toLocaleString('en');

export const pluralize = (count: number, noun: string) => `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export function formatDuration(ms: number): string {
  const [unit, size] = UNITS.find(([, unitMs]) => ms >= unitMs) ?? ['ms', 1];
  const amount = ms / size;
  return `${amount < 10 && unit !== 'ms' ? Number(amount.toFixed(1)) : Math.round(amount)} ${unit}`;
}

/** The time of day, with the date unless it is today. */
export function formatTime(time: string | number): string {
  const date = new Date(time);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, { dateStyle: today ? undefined : 'medium', timeStyle: 'medium' });
}
