import examples from 'libphonenumber-js/mobile/examples';
import {
  getCountries,
  getCountryCallingCode,
  isSupportedCountry,
  parsePhoneNumberFromString,
  type CountryCode,
  type PhoneNumber,
} from 'libphonenumber-js/max';
import { dialledDigits } from './address.js';

// Reads digits and punctuation as one phone number, or says why they are not one.

const NEEDS_COUNTRY = "has no country code. Begin it with + and the code, or set the channel's region";
const WRONG_LENGTH = 'has too few or too many digits for its country, or an unknown country code';

/** A typical mobile's number under each country code, less the 9 that Argentina and Brazil can do without. */
const MOBILES = new Map<string, string[]>();
for (const country of getCountries()) {
  const code = getCountryCallingCode(country);
  const example = examples[country];
  MOBILES.set(code, [
    ...(MOBILES.get(code) ?? []),
    ['AR', 'BR'].includes(country) ? example.replace('9', '') : example,
  ]);
}

/** One way to understand the digits. */
interface Reading {
  number: string;
  /** It is in a range that the library knows. */
  isValid: boolean;
  isMobile: boolean;
}

export function isNumberIn(region: string | undefined, digits: string): boolean {
  if (region === undefined || !isSupportedCountry(region)) return false;
  return parsePhoneNumberFromString(digits, region)?.isValid() ?? false;
}

export function readNumber(text: string, region: string | undefined): { number: string } | { cause: string } {
  const compact = text.replace(/[^\d+]/g, '');
  if (compact.lastIndexOf('+') > 0) return { cause: 'has a + that is not at its start. Give one number' };
  // As in 030 1234567/8.
  if (/^[^/]{7,}\/ ?\d{1,2}$/.test(text)) return { cause: 'may be two numbers. Give one' };
  const digits = compact.replace('+', '');
  if (compact.startsWith('+')) return international(digits.replace(/^00/, '')) ?? { cause: WRONG_LENGTH };

  const country = region !== undefined && isSupportedCountry(region) ? region : undefined;
  const abroad = withoutPlus(text, digits);
  const home = country && national(digits, country, abroad);
  // Ten bare digits are a national number in much of the world: 6465550123 is in New York, and also in New Zealand.
  const isAtHome = home?.isMobile && country && !digits.startsWith(getCountryCallingCode(country));
  const isDoubtful = /^[1-9]\d{0,9}$/.test(text) && !abroad?.isMobile && (!country || isAtHome);
  if (!abroad || isDoubtful)
    return home ?? { cause: country || digits.startsWith('00') ? WRONG_LENGTH : NEEDS_COUNTRY };
  if (!home || home.number === abroad.number) return abroad;
  if (home.isValid !== abroad.isValid) return home.isValid ? home : abroad;
  return { cause: `could be ${abroad.number} or ${home.number}. Begin it with + and the country code` };
}

/** New ranges come into use before the library knows them, so a number in none need only be as long as a mobile's. */
function readingOf(parsed: PhoneNumber | undefined): Reading | undefined {
  if (!parsed) return undefined;
  const { number, nationalNumber: digits, countryCallingCode: code } = parsed;
  if (parsed.isValid()) return { number, isValid: true, isMobile: parsed.getType()?.includes('MOBILE') ?? false };
  const like = (MOBILES.get(code) ?? []).filter(({ length }) => digits.length >= length);
  if (like.length === 0 || !parsed.isPossible() || /^0+$/.test(digits)) return undefined;
  return { number, isValid: false, isMobile: like.some((mobile) => mobile[0] === digits[0]) };
}

function international(digits: string): Reading | undefined {
  const dialled = dialledDigits(digits);
  const reading = readingOf(parsePhoneNumberFromString(`+${dialled ?? digits}`, { extract: false }));
  // A number in WhatsApp's form stays so, since that may be the one that the provider needs.
  return reading && dialled && dialled !== digits ? { ...reading, number: `+${digits}` } : reading;
}

/** After 00, or bare as many providers write it. */
function withoutPlus(text: string, digits: string): Reading | undefined {
  if (digits.startsWith('00')) return international(digits.slice(2));
  // In (659) 123-4567 the first group is an area code, and not Singapore's 65 with a 9.
  const firstGroup = /^\D*(\d{1,5})\D+\d/.exec(text)?.[1];
  if (firstGroup && parsePhoneNumberFromString(`+${digits}`)?.countryCallingCode !== firstGroup) return undefined;
  const reading = international(digits);
  // Up to eleven digits in no known range are a national number. Providers' test numbers are in North America's 555,
  // or begin as a mobile does, like 31600000001. China's 13812345678 only looks North American.
  const isForTests = digits.startsWith('1') ? /^1(\d{3})?555/.test(digits) : digits.length === 11 && reading?.isMobile;
  return reading?.isValid || digits.length > 11 || isForTests ? reading : undefined;
}

/** As dialled in the region, which may also be its own prefix for calling abroad. */
function national(digits: string, region: CountryCode, abroad: Reading | undefined): Reading | undefined {
  const parsed = parsePhoneNumberFromString(digits, { defaultCountry: region, extract: false });
  const reading = readingOf(parsed);
  if (!parsed || !reading || !abroad) return reading;
  // A spreadsheet drops a leading 0. Unless that gives a mobile's number, it yields to a mobile or a new range abroad.
  const lacksTrunkPrefix = digits === parsed.nationalNumber && parsed.formatNational().replace(/\D/g, '') !== digits;
  const isLikelyAbroad = !abroad.isValid || (abroad.isMobile && digits.length > 10);
  const yields = lacksTrunkPrefix && !(reading.isValid && reading.isMobile) && isLikelyAbroad;
  return yields ? undefined : reading;
}
