import fc from 'fast-check';
import examples from 'libphonenumber-js/examples.mobile.json' with { type: 'json' };
import { getCountries, getExampleNumber, parsePhoneNumberFromString } from 'libphonenumber-js/max';
import { expect, test } from 'vitest';
import { canonicalAddress, spellingsOf } from '../../src/identity/address.js';
import { readTypedAddress } from '../../src/identity/typed-address.js';

test.each([
  '+44 (0)7700 900201',
  '0044 7700 900201',
  '0044 (0) 7700 900201',
  '(+44) 7700-900201',
  '+44 07700 900201',
  'tel:+44-7700-900201',
  'TEL://+447700900201',
  "'+447700900201",
  '="+447700900201"',
  '"+447700900201",',
  '+44 7700/900201',
  '+44.7700.900201',
  '+44\u00a07700\u202f900201',
  '\u202a+44 7700\u2011900201\u202c',
  '\ufeff447700900201',
  '＋４４ ７７００ ９００２０１',
  '+٤٤٧٧٠٠٩٠٠٢٠١',
  '+၄၄၇၇၀၀၉၀၀၂၀၁',
  'https://wa.me/447700900201',
])('%j is a number with or without a region', (written) => {
  for (const region of [undefined, 'GB', 'US', 'DE'])
    expect(readTypedAddress(written, region), region).toEqual({ kind: 'number', address: '+447700900201' });
});

test.each([
  ['07700 900201', 'GB', '+447700900201'],
  ['7700900201', 'GB', '+447700900201'],
  ['(202) 555-0123', 'US', '+12025550123'],
  ['1-202-555-0123', 'US', '+12025550123'],
  ['011 44 7700 900201', 'US', '+447700900201'],
  ['8 (912) 345-67-89', 'RU', '+79123456789'],
  ['06 1234 5678', 'IT', '+390612345678'],
  ['011 15-2345-6789', 'AR', '+5491123456789'],
  ['312 345', 'AD', '+376312345'],
  ['4915123456789', 'DE', '+4915123456789'],
  ['6465550123', 'US', '+16465550123'],
  ['0800 123 4567', 'GB', '+448001234567'],
  ['31600000001', undefined, '+31600000001'],
  ['33639980001', 'DE', '+33639980001'],
  ['4520123456', undefined, '+4520123456'],
  ['WhatsApp: +44 7700 900201', undefined, 'whatsapp:+447700900201'],
  ['+52 1 55 5555 0026', undefined, '+5215555550026'],
])('%j in %s is %s', (written, region, address) => {
  expect(readTypedAddress(written, region)).toEqual({ kind: 'number', address });
});

test.each([
  ['4.477E+11', 'GB', /spreadsheet/],
  ['4,47701E+11', 'GB', /spreadsheet/],
  ['4915123456789.0', 'DE', /spreadsheet/],
  ['Mobile Phone', 'GB', /not a phone number/],
  ['Phone', 'GB', /not a phone number/],
  ['#N/A', 'GB', /not a phone number/],
  ['ada@example.com', 'GB', /not a phone number/],
  ['07700 900203', undefined, /no country code.*region/],
  ['2025550123', undefined, /no country code/],
  ['(202) 555-0123', undefined, /no country code/],
  ['(659) 123-4567', undefined, /no country code/],
  ['6465550123', undefined, /no country code/],
  ['+44 7700 90020', undefined, /too few/],
  ['98888-0025', 'BR', /too few/],
  ['0000000000', 'US', /too few or too many/],
  ['12/03/2024', 'DK', /is a date/],
  ['2024-01-05', 'DE', /is a date/],
  ['030 1234567/8', 'DE', /two numbers/],
  ['0770O9OO2O1', 'GB', /more than a phone number/],
  ['Phone 1', 'GB', /not a phone number/],
  ['13812345678', undefined, /no country code/],
  ['31988880025', undefined, /no country code/],
  ['+44 7700 90020312', undefined, /too few or too many/],
  ['+999 1234 5678', undefined, /unknown country code/],
  ['+44 7700 900201 ext 5', undefined, /extension/],
  ['+447700900201 +447700900202', undefined, /one number/],
  ['6591234567', 'IN', /could be \+6591234567 or \+916591234567/],
])('%j in %s is refused', (written, region, cause) => {
  expect(readTypedAddress(written, region)).toEqual({ kind: 'invalid', cause: expect.stringMatching(cause) });
});

test.each([
  ['62884', 'short-code'],
  ['ACME Bank', 'name'],
  ['whatsapp:GB.1234567890', 'id'],
  ['messenger:2468013579', 'id'],
  ['24680135792468013', 'id'],
  ['0a1b2c3d-0000-4000-8000-000000000001', 'id'],
])('%j stays as it is', (address, kind) => {
  expect(readTypedAddress(address, 'GB')).toEqual({ kind, address });
});

test.each([
  ['+525555550026', '5215555550026'],
  ['+541155550026', '5491155550026'],
  ['+5531988880025', '553188880025'],
  ['+2250708123456', '22508123456'],
  ['+2290197123456', '22997123456'],
])('%s is the number that WhatsApp knows as %s', (dialled, waId) => {
  expect(canonicalAddress(waId)).toBe(dialled);
  expect(spellingsOf(dialled)).toContain(waId);
});

test('a landline in Brazil is not the mobile with the same last digits', () => {
  expect(spellingsOf('5511933330027')).toEqual(['+5511933330027', '5511933330027']);
  expect(canonicalAddress('551133330027')).toBe('+551133330027');
});

const countries = getCountries();

test.each([1, 2, 3])('every usual way of writing a number of any country gives it, or a refusal (seed %i)', (seed) => {
  const endings = fc.sample(fc.stringMatching(/^\d{3}$/), { seed, numRuns: countries.length });
  const elsewhere = fc.sample(fc.constantFrom(...countries), { seed, numRuns: countries.length });
  const wrong = [];
  let [tried, refused] = [0, 0];
  for (const [index, country] of countries.entries()) {
    const example = getExampleNumber(country, examples);
    const varied = parsePhoneNumberFromString(example.number.slice(0, -3) + endings[index]);
    const number = varied?.isValid() ? varied : example;
    const spaced = number.formatInternational();
    const withPlus = [
      number.number,
      number.getURI(),
      spaced,
      `'${number.number}`,
      `\u200e${spaced.replaceAll(' ', '\u00a0')}`,
      ...['-', '.', '/'].map((separator) => spaced.replaceAll(' ', separator)),
      spaced.replace(/^\+\d+/, '($&)'),
      ...(number.formatNational().replace(/\D/g, '') === `0${number.nationalNumber}`
        ? [spaced.replace(' ', ' (0)')]
        : []),
    ];
    const abroad = [number.number.slice(1), spaced.replace('+', '00')];
    const cases = [
      ...[undefined, country, elsewhere[index]].flatMap((region) => withPlus.map((text) => [text, region, true])),
      ...[undefined, country, elsewhere[index]].flatMap((region) => abroad.map((text) => [text, region, false])),
      [number.formatNational(), country, false],
      [number.nationalNumber, country, false],
      ...(/^\(?0/.test(number.formatNational()) ? [[number.formatNational(), undefined, false]] : []),
    ];
    for (const [text, region, mustBeRead] of cases) {
      const read = readTypedAddress(text, region);
      if (!mustBeRead && region === country) [tried, refused] = [tried + 1, refused + Number(read.kind === 'invalid')];
      if (read.kind === 'invalid' ? mustBeRead : read.address !== number.number) wrong.push([text, region, read]);
    }
  }
  expect(wrong).toEqual([]);
  expect(refused / tried).toBeLessThan(0.03);
});
