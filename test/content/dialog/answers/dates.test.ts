import { describe, expect, it } from 'vitest';
import { form, input, phone, submittedValue } from '../../support.js';

// Today is 15 January 2027.
const YEAR = { min: '2027-01-01', max: '2027-12-31' };
const date = (typed, locale = 'en-US', range = {}) => submittedValue('Date', typed, locale, range);
const reply = (typed, options, range = {}) => phone(form(input('Date', 'x', range)), 'sms', options).type(typed).shown;

describe('a typed date', () => {
  it.each([
    ...['Jan 8 10am', 'Jan 8 10 am', '8 Jan 10', 'Jan 8, 10', 'Jan 8 1030', 'Jan 8 10:30', 'Fri 8 Jan 10', '1/8 10'],
    ...['March 10-12', 'March 10–27', '10-12 March', '10/12 March', 'March 10, 12', 'March 10th 12th', '8 Jan-27'],
    ...['March 26, 27', 'March 28 30', 'March-10-12', '3/25-27', '10th-12th', '3rd/2nd/2027', '3/2/27th'],
    ...['10-12/3', '10-12', '10.30', '3月10-12日', '3月25日 10', 'Jan 8 - Feb 10', '3 Feb March 2027', '3/2/27 4/2/27'],
    ...['Mon-Wed 3 Feb 2027', '2nd Tuesday of March 2027', 'not 3 Feb 2027', 'after 3 Feb 2027', '>3 Feb 2027'],
    ...['3 Feb 2027+', '29 Feb 2027', '31/4/2027', '0/3/2027', '2027-13-01', '3 Feb 202', '3 Feb 20277', 'today+1'],
  ])('is asked again for %j, whatever the range', (typed) => {
    for (const locale of ['en-US', 'en-GB', 'ja-JP']) {
      expect([date(typed, locale), date(typed, locale, YEAR)]).toEqual([undefined, undefined]);
    }
  });

  it.each([
    ['8-Jan-10', 'en-US', '2010-01-08'],
    ["Jan 8 '10", 'en-US', '2010-01-08'],
    ['Jan 8, 85', 'en-US', '1985-01-08'],
    ['8 Jan 27', 'en-US', '2027-01-08'],
    ['Feb 3, 27', 'en-US', '2027-02-03'],
    ['Feb 28th 27', 'en-US', '2027-02-28'],
    ['Feb/3/27', 'en-US', '2027-02-03'],
    ['25th/3/2027', 'en-GB', '2027-03-25'],
    ['1st/2/27', 'en-US', '2027-02-01'],
    ['le 1er/03/2027', 'fr-FR', '2027-03-01'],
    ['2027 Jan 8', 'en-US', '2027-01-08'],
    ['Tues 2 March 2027.', 'en-GB', '2027-03-02'],
    ['3/2/1887', 'en-GB', '1887-02-03'],
    ['25/3-2027', 'da-DK', '2027-03-25'],
    ['am 3. März 2027', 'de-DE', '2027-03-03'],
    ['mar 2 mar 2027', 'es-ES', '2027-03-02'],
    ['mar 2/2/2027', 'es-ES', '2027-02-02'],
    ['quinta, 25 de março de 2027', 'pt-BR', '2027-03-25'],
    ['25 tháng 3 2027', 'vi-VN', '2027-03-25'],
    ['25 març 2027', 'ca-ES', '2027-03-25'],
    ['2027年3月25日(木)', 'ja-JP', '2027-03-25'],
    ['27/3/25', 'ja-JP', '2027-03-25'],
    ['2027년 3월 25일', 'ko-KR', '2027-03-25'],
    ['၂၅/၃/၂၀၂၇', 'my-MM', '2027-03-25'],
    ['２０２７／３／２５', 'en-US', '2027-03-25'],
    ['Wed 3/2/2027', 'en', '2027-02-03'],
    ['03/02/27', 'en-CA', undefined],
    ['3/2/2027', 'en-CA', undefined],
    ['27 Mar 25', 'hu-HU', undefined],
    ['1/1/42', 'en-GB', undefined],
  ])('%j in %s is %s', (typed, locale, value) => expect(date(typed, locale)).toBe(value));

  it.each([
    ['25/3/2570', 'th-TH', '2027-03-25'],
    ['๒๕ มี.ค. ๒๕๗๐', 'th', '2027-03-25'],
    ['25 มีนาคม พ.ศ. 2570', 'th-TH', '2027-03-25'],
    ['29/2/2571', 'th-TH', '2028-02-29'],
    ['25/3/2027', 'th-TH', '2027-03-25'],
    ['25/3/70', 'th-TH', undefined],
    ['15/9/1448', 'ar-SA', '2027-02-22'],
    ['١٤٤٨/٩/١٥ هـ', 'ar-SA', '2027-02-22'],
    ['15/9/48', 'ar-SA', undefined],
    ['15 مارس 1448', 'ar-SA', undefined],
    ['15/9/1448', 'ar-EG', undefined],
    ['۱۴۰۶/۱/۵', 'fa-IR', '2027-03-25'],
    ['1406/2/31', 'fa-IR', '2027-05-21'],
    ['1406/7/31', 'fa-IR', undefined],
    ['116/3/25', 'zh-TW', '2027-03-25'],
    ['民國85年3月25日', 'zh-TW', '1996-03-25'],
    ['85/3/25', 'zh-TW', undefined],
    ['令和9年3月25日', 'ja-JP', '2027-03-25'],
    ['R9.3.25', 'ja-JP', '2027-03-25'],
    ['平成元年3月25日', 'ja-JP', '1989-03-25'],
    ['60年3月25日', 'ja-JP', undefined],
    ['09/03/25', 'ja-JP', undefined],
    ['2083/12/11', 'ne-NP', undefined],
    ['25/3/2570', 'en-GB', undefined],
    ['15/9/5787', 'he-IL', undefined],
  ])('in another calendar, %j in %s, is %s', (typed, locale, value) => expect(date(typed, locale)).toBe(value));

  it.each([
    ['25/3/70', 'th-TH', YEAR, '2027-03-25'],
    ['25/3/2570', 'th-TH', { min: '0001-01-01', max: '9999-12-31' }, '2027-03-25'],
    ['15/9', 'ar-SA', YEAR, undefined],
    ['1/1/42', 'en-GB', { max: '2027-01-15' }, '1942-01-01'],
    ['3/2/2027', 'en', { min: '2027-03-01' }, '2027-03-02'],
    ['25-3', 'en-GB', YEAR, '2027-03-25'],
    ['25.3', 'en-GB', YEAR, '2027-03-25'],
    ['3/2', 'en-GB', YEAR, '2027-02-03'],
    ['3/2', 'en-GB', { min: '2027-03-01', max: '2027-03-31' }, undefined],
    ['3 Feb', 'en-GB', { max: '2017-12-31' }, undefined],
    ['3 Feb 1492', 'en-GB', { min: '1400-01-01' }, '1492-02-03'],
  ])('%j in %s, with the range %j, is %s', (typed, locale, range, value) =>
    expect(date(typed, locale, range)).toBe(value),
  );

  it('is asked again with the reason and an example', () => {
    expect(reply('Monday 3 Feb 2027')).toMatch(/^Feb 3, 2027 is a Wednesday\. Please check the date\./);
    expect(reply('March 10-12')).toContain('not a full date.\nx\nReply with a date, like Mar 25, 2027.');
    expect(reply('1/1/42')).toContain('not a full date');
    expect(reply('soon', {}, { min: '0001-01-01' })).toContain('like Mar 25, 2027.');
  });

  it("is asked again in the channel's own words, if it has replaced only the general ones", () => {
    expect(reply('Monday 3 Feb 2027', { phrases: { notADate: 'Geen datum.' } })).toMatch(/^Geen datum\.\n/);
  });
});
