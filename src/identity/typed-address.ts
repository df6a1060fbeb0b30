import {
  isSupportedCountry,
  parsePhoneNumberFromString,
  type CountryCode,
  type PhoneNumber,
} from 'libphonenumber-js/max';
import { dialledDigits, isWhatsAppUserId, NUMBER_TRANSPORTS } from './address.js';

// Reads an address as a person, a spreadsheet or another system wrote it. It gives one address or says why it cannot.

export type TypedAddress =
  /** `address` is the number in E.164, after the transport's prefix if it had one. */
  | { kind: 'number'; address: string }
  | { kind: 'short-code' | 'name' | 'id'; address: string }
  | { kind: 'invalid'; cause: string };

const invalid = (cause: string): TypedAddress => ({ kind: 'invalid', cause });

const NEEDS_COUNTRY = "has no country code. Begin it with + and the code, or set the channel's region";
const WRONG_LENGTH = 'has too few or too many digits for its country, or an unknown country code';

/** The heading or the filler of a spreadsheet's column, which would otherwise pass for a sender's name. */
const COLUMN_WORD =
  /^((phone|mobile|cell|tel(ephone)?|cell ?phone|contact|customer)[ _-]?(no|nr|num|number)?s?\.?|numbers?|address(es)?|msisdn|whatsapp|sms|e164|name|from|to|n\.?a\.?|null|nil|nan|none|unknown|undefined|true|false)$/i;

export function readTypedAddress(written: string, region?: string): TypedAddress {
  const text = unwrap(written);
  const [, scheme = '', rest = text] = /^([a-z][\w-]*): ?(.+)$/i.exec(text) ?? [];
  const name = scheme.toLowerCase();
  const isUri = ['tel', 'sms', 'smsto', 'callto'].includes(name);
  const prefix = !isUri && NUMBER_TRANSPORTS.includes(name) ? `${name}:` : '';
  const body = isUri || prefix ? rest.replace(/^\/\//, '').replace(/^%2b/i, '+') : text;

  if (/^\+?\d+([.,]\d+)?e[+-]?\d+$|^\+?\d{7,}[.,]0{1,2}$/i.test(body))
    return invalid("is a spreadsheet's form of a number, which may have lost digits. Export the column as text");
  if (/^\d{3,6}$/.test(body) && !isNumberIn(region, body)) return { kind: 'short-code', address: prefix + body };
  // Longer than any number, even with a prefix for calling abroad.
  if (/^[1-9]\d{15,}$/.test(body)) return { kind: 'id', address: prefix + body };
  if (/^[\d ()[\]./+-]+$/.test(body) && /\d/.test(body)) {
    const number = readNumber(body, region !== undefined && isSupportedCountry(region) ? region : undefined);
    return number.kind === 'number' ? { kind: 'number', address: prefix + number.address } : number;
  }
  if (isWhatsAppUserId(body)) return { kind: 'id', address: prefix + body };
  if (!isUri && !prefix && isOpaqueId(text)) return { kind: 'id', address: text };
  if (/\d{6}/.test(body.replace(/[ ()./-]/g, '')))
    return invalid('holds more than a phone number. Give one number, without a label or an extension');
  // A sender's name on SMS has at most eleven characters.
  if (!scheme && /^[a-z\d][\w .&+'-]{1,10}$/i.test(text) && !COLUMN_WORD.test(text))
    return { kind: 'name', address: text };
  return invalid("is not a phone number, a short code, a sender's name or a user id");
}

/** Such as Bird's contact id, a Viber id, or Twilio's `messenger:123`. */
const isOpaqueId = (text: string) =>
  /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text) ||
  /^(?=.*\d)[a-z\d][\w+/=]{19,}$/i.test(text) ||
  /^(?!https?:|mailto:|phone:|mobile:|cell:)[a-z]+:[\w.-]+$/.test(text);

/** Takes away what copying, a spreadsheet or a link puts in and around an address, and gives ASCII digits. */
function unwrap(written: string): string {
  return written
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/(?![0-9])\p{Nd}/gu, digitValue)
    .replace(/[\p{Pd}−ー]/gu, '-')
    .replace(/\s+/g, ' ')
    .replace(/^ ?=?['"`‘’“<]*|['"’”>,;]{0,3} ?$/g, '')
    .trim()
    .replace(/^(https?:\/\/)?wa\.me\/\+?(\d+)\/?$/i, '+$2');
}

/** Unicode keeps each script's digits in a row from 0 to 9, and some rows follow one another. */
function digitValue(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}

function isNumberIn(region: string | undefined, digits: string): boolean {
  if (region === undefined || !isSupportedCountry(region)) return false;
  return parsePhoneNumberFromString(digits, region)?.isValid() ?? false;
}

/** One way to understand the digits. A higher rank is more likely, and two of the highest rank are refused. */
interface Reading {
  address: string;
  rank: number;
}

function readNumber(text: string, region: CountryCode | undefined): TypedAddress {
  const compact = text.replace(/[^\d+]/g, '');
  if (compact.lastIndexOf('+') > 0) return invalid('has a + that is not at its start. Give one number');
  const digits = compact.replace('+', '');
  if (compact.startsWith('+')) {
    const reading = international(digits.replace(/^00/, ''));
    return reading ? { kind: 'number', address: reading.address } : invalid(WRONG_LENGTH);
  }

  const abroad = withoutPlus(text, digits);
  const readings = [abroad, region && national(digits, region, abroad?.rank === 1)].filter((reading) => !!reading);
  const highest = Math.max(...readings.map(({ rank }) => rank));
  const [address, other] = new Set(readings.filter(({ rank }) => rank === highest).map((reading) => reading.address));
  if (other) return invalid(`could be ${address} or ${other}. Begin it with + and the country code`);
  if (address) return { kind: 'number', address };
  return invalid(region || digits.startsWith('00') ? WRONG_LENGTH : NEEDS_COUNTRY);
}

/** Only the length is checked, since new ranges come into use before the library knows them. */
const rankOf = (number: PhoneNumber | undefined) => (number?.isValid() ? 2 : number?.isPossible() ? 1 : 0);

function international(digits: string): Reading | undefined {
  const dialled = dialledDigits(digits);
  const number = parsePhoneNumberFromString(`+${dialled ?? digits}`, { extract: false });
  const rank = rankOf(number);
  if (!number || rank === 0) return undefined;
  // A number in WhatsApp's form stays so, since that may be the one that the provider needs.
  return { address: dialled && dialled !== digits ? `+${digits}` : number.number, rank };
}

/** After 00, or bare as many providers write it. */
function withoutPlus(text: string, digits: string): Reading | undefined {
  if (digits.startsWith('00')) return international(digits.slice(2));
  const reading = international(digits);
  // In (659) 123-4567 the first group is an area code, and not Singapore's 65 with a 9.
  const firstGroup = /^\D*(\d{1,5})\D+\d/.exec(text)?.[1];
  if (firstGroup && parsePhoneNumberFromString(`+${digits}`)?.countryCallingCode !== firstGroup) return undefined;
  // Up to eleven digits in no known range are a national number. Providers' test numbers are in North America's 555.
  return reading?.rank === 2 || digits.length > 11 || /^1(\d{3})?555/.test(digits) ? reading : undefined;
}

/** As dialled in the region, which may also be its own prefix for calling abroad. */
function national(digits: string, region: CountryCode, yields: boolean): Reading | undefined {
  const number = parsePhoneNumberFromString(digits, { defaultCountry: region, extract: false });
  const rank = rankOf(number);
  if (!number || rank === 0) return undefined;
  // A spreadsheet drops a leading 0. Unless that gives a mobile's number, it `yields` to a number in a new range.
  const lacksTrunkPrefix = digits === number.nationalNumber && number.formatNational().replace(/\D/g, '') !== digits;
  return yields && lacksTrunkPrefix && !number.getType()?.includes('MOBILE') ? undefined : { address: number.number, rank };
}
