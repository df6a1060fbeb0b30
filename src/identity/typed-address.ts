import { isWhatsAppUserId, NUMBER_TRANSPORTS } from './address.js';
import { isNumberIn, readNumber } from './typed-number.js';

// Reads an address as a person, a spreadsheet or another system wrote it. It gives one address or says why it cannot.

export type TypedAddress =
  /** `address` is the number in E.164, after the transport's prefix if it had one. */
  | { kind: 'number'; address: string }
  | { kind: 'short-code' | 'name' | 'id'; address: string }
  | { kind: 'invalid'; cause: string };

const invalid = (cause: string): TypedAddress => ({ kind: 'invalid', cause });

/** The heading or the filler of a spreadsheet's column, which would otherwise pass for a sender's name. */
const COLUMN_WORD =
  /^((phone|mobile?|cell ?(phone)?|tel(e(phone|fo+no?|fone))?|handy|movil|celular|portable|contact|customer|client|recipient|sender|opt[ -]?out)[ _-]?(no|nr|num|number|id|\d)?s?\.?|(number|numero|nummer)s?|address(es)?|msisdn|whatsapp|sms|e\.?164|(first|last|full)?[ _]?name|id|from|to|n\.?a\.?|null|nil|nan|none|unknown|undefined|true|false)$/i;

/** A date in the wrong column has the length of a number in many countries. */
const DATE = /^([0-3]?\d([./-])[0-3]?\d\2(19|20)\d\d|(19|20)\d\d([./-])[01]\d\5[0-3]\d)$/;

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
  if (DATE.test(body)) return invalid('is a date');
  if (/^[\d ()[\]./+-]+$/.test(body) && /\d/.test(body)) {
    const read = readNumber(body, region);
    return 'cause' in read ? invalid(read.cause) : { kind: 'number', address: prefix + read.number };
  }
  if (isWhatsAppUserId(body)) return { kind: 'id', address: prefix + body };
  if (!isUri && !prefix && isOpaqueId(text)) return { kind: 'id', address: text };
  if (body.replace(/\D/g, '').length >= 6)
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
