const MINUTE = 60_000;
const UNITS = [
  ['day', 24 * 60 * MINUTE],
  ['hour', 60 * MINUTE],
  ['minute', MINUTE],
  ['second', 1000],
] as const;
/** An earlier time is a placeholder, or seconds taken for milliseconds. */
const EARLIEST = Date.UTC(2000, 0);

const offsetFormats = new Map<string, Intl.DateTimeFormat>();

/** When a message was written: by the provider's clock if that is believable, and otherwise when it was stored. */
export function timeOfWriting(sentAt: number | undefined, storedAt: number): number {
  return sentAt !== undefined && sentAt >= EARLIEST ? Math.min(sentAt, storedAt) : storedAt;
}

/** ISO 8601 with the offset that the zone had at that time, such as `2030-01-28T09:15:00.000+01:00`. */
export function localTimestamp(time: number, timeZone: string): string {
  const [, sign = '+', hours = '00', minutes = '00'] = /GMT([+-])(\d\d):(\d\d)/.exec(offsetName(time, timeZone)) ?? [];
  const offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
  return `${new Date(time + offset).toISOString().slice(0, -1)}${sign}${hours}:${minutes}`;
}

function offsetName(time: number, timeZone: string): string {
  if (timeZone === 'UTC') return '';
  let format = offsetFormats.get(timeZone);
  if (!format)
    offsetFormats.set(timeZone, (format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' })));
  return format.format(time);
}

/** For an agent, who sees only text. */
export function delayNote(writtenAt: number, now: number, timeZone: string): string {
  const delay = now - writtenAt;
  const [unit, length] = UNITS.find(([, size]) => delay >= size) ?? UNITS[3];
  const count = Math.floor(delay / length);
  const time = localTimestamp(writtenAt, timeZone).slice(0, 16).replace('T', ' ');
  return `[Written ${count} ${unit}${count === 1 ? '' : 's'} ago: ${time} ${timeZone}]`;
}
