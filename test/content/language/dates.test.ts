import { describe, expect, it } from 'vitest';
import { phone } from '../support.js';

const shown = (text, channel, options) => phone({ text }, channel, options).shown;

describe('dates in text', () => {
  const at = '2017-02-14T06:08:39Z';
  const pacific = { timeZone: 'America/Los_Angeles' };
  it.each([
    [`{{DATE(${at})}} {{DATE(${at}, COMPACT)}}`, pacific, '2/13/2017 2/13/2017'],
    [`{{DATE(${at}, SHORT)}}`, pacific, 'Mon, Feb 13th, 2017'],
    [`{{DATE(${at},LONG)}}`, pacific, 'Monday, February 13th, 2017'],
    [`{{TIME(${at})}}`, pacific, '10:08 PM'],
    ['{{DATE(2017-03-22T01:00:00+05:00, SHORT)}}', {}, 'Tue, Mar 21st, 2017'],
    [
      `{{DATE(${at}, LONG)}} {{TIME(${at})}}`,
      { locale: 'de-DE', timeZone: 'Europe/Berlin' },
      'Dienstag, 14. Februar 2017 7:08',
    ],
  ])('writes %s', (source, options, expected) => expect(shown(source, 'sms', options)).toBe(expected));

  it.each([
    '{{DATE(2017-02-30T06:08:39Z)}}',
    '{{DATE(2017-02-14T06:08:39)}}',
    `{{TIME(${at}, LONG)}}`,
    `{{DATE(${at}, HUGE)}}`,
  ])('leaves the invalid %s as written', (source) => expect(shown(source, 'sms')).toBe(source));
});
