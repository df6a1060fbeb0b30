import { expect, test } from 'vitest';
import { delayNote, localTimestamp, timeOfWriting } from '../../src/content/to-bot/time-of-writing.js';

test.each([
  ['2030-01-28T08:15:00Z', 'UTC', '2030-01-28T08:15:00.000+00:00'],
  ['2030-01-28T08:15:00Z', 'Europe/London', '2030-01-28T08:15:00.000+00:00'],
  ['2030-10-27T00:30:00Z', 'Europe/Amsterdam', '2030-10-27T02:30:00.000+02:00'],
  ['2030-10-27T01:30:00Z', 'Europe/Amsterdam', '2030-10-27T02:30:00.000+01:00'],
  ['2030-01-01T01:00:00Z', 'America/St_Johns', '2029-12-31T21:30:00.000-03:30'],
  ['2030-01-28T20:00:00Z', 'Asia/Kathmandu', '2030-01-29T01:45:00.000+05:45'],
])('%s in %s is %s', (time, zone, local) => {
  expect(localTimestamp(Date.parse(time), zone)).toBe(local);
});

test('in every zone the local time is the same instant, and shows what a clock there does', () => {
  const time = Date.parse('2030-07-01T11:22:33.444Z');
  for (const timeZone of Intl.supportedValuesOf('timeZone')) {
    const local = localTimestamp(time, timeZone);
    expect(Date.parse(local)).toBe(time);
    expect(local.slice(0, 19).replace('T', ' ')).toBe(new Date(time).toLocaleString('sv-SE', { timeZone }));
  }
});

test('a time that is missing, in the future or absurd gives way to the time of storing', () => {
  const stored = Date.UTC(2030, 0);
  for (const sentAt of [undefined, NaN, 0, stored / 1000, stored + 1])
    expect(timeOfWriting(sentAt, stored)).toBe(stored);
  expect(timeOfWriting(stored - 5, stored)).toBe(stored - 5);
});

test.each([
  [90, '1 hour'],
  [47 * 60, '1 day'],
  [72 * 60, '3 days'],
  [20, '20 minutes'],
])('%i minutes are %s', (minutes, words) => {
  const time = Date.parse('2030-01-28T08:15:00Z');
  expect(delayNote(time, time + minutes * 60_000, 'Europe/Amsterdam')).toBe(
    `[Written ${words} ago: 2030-01-28 09:15 Europe/Amsterdam]`,
  );
});
