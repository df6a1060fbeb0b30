import {
  getCountries,
  getCountryCallingCode,
  isSupportedCountry,
  parsePhoneNumberFromString,
} from 'libphonenumber-js/max';
import { dialledDigits, digitForms, splitPrefix } from './address.js';

// An opt-out or a block is stored under the hash of a key, and after an erasure the hash is all that is left of it.

const CALLING_CODES = new Set<string>(getCountries().map((country) => getCountryCallingCode(country)));
/** Where a 0 after the country code is dialled: in Italy, 0331 123 4567 is a landline and 331 123 4567 a mobile. */
const DIALS_ZERO = ['39', '225', '229', '241', '242', '378'];

/** The key that format 1 gave an address: the digits of what looks like a number, and anything else as it is. */
function formatOneKey(address: string): string {
  const bare = address.trim().replace(/^whatsapp:/, '');
  return /^\+?[\d ().-]+$/.test(bare) ? bare.replace(/\D/g, '') : bare;
}

/** The key that an entry is stored under, on every transport. */
export const listKey = (address: string) => formatOneKey(splitPrefix(address)[1]);

/** The keys of an id, which is not read as a number. */
export const idKeys = (address: string) => [listKey(address), formatOneKey(address)];

/** The keys of the forms in which providers write this address. */
export function providerKeys(address: string): string[] {
  const digits = dialledDigits(listKey(address));
  return digits ? [...digitForms(digits), `rcs:+${digits}`] : idKeys(address);
}

/** The further keys that format 1 gave the usual ways of typing this number. A hash cannot be converted. */
export function typedKeys(address: string): string[] {
  const digits = dialledDigits(listKey(address));
  if (!digits) return [];
  const abroad = ['00', '011', 'tel:+', "'+"].map((prefix) => prefix + digits);
  // As in +44 (0)7700.
  const code = [1, 2, 3].map((length) => digits.slice(0, length)).find((start) => CALLING_CODES.has(start));
  const withZero =
    code && !DIALS_ZERO.includes(code)
      ? ['', '00'].map((prefix) => `${prefix}${code}0${digits.slice(code.length)}`)
      : [];
  return [...abroad, ...withZero];
}

/** The same for the ways of typing it without its country code. */
export function nationalKeys(address: string, region: string | undefined): string[] {
  if (region === undefined || !isSupportedCountry(region)) return [];
  const digits = dialledDigits(listKey(address));
  if (!digits?.startsWith(getCountryCallingCode(region))) return [];
  const number = parsePhoneNumberFromString(`+${digits}`);
  return number ? [number.nationalNumber, `0${number.nationalNumber}`, number.formatNational().replace(/\D/g, '')] : [];
}
