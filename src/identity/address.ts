import { isUserId } from '../../adapters/kit/meta.js';

// One canonical form for the addresses that providers write. `typed-address.ts` reads what people write.

/** Transports whose addresses are phone numbers. On others, an id can look like one. */
export const NUMBER_TRANSPORTS: readonly string[] = ['sms', 'mms', 'rcs', 'whatsapp', 'viber_service'];

/**
 * WhatsApp still knows many accounts by a form of their number that is no longer dialled. Each row turns that form into
 * the dialled one, and back. No other number in the country is written either way.
 */
const WHATSAPP_FORMS: readonly { whatsApp: [RegExp, string]; dialled: [RegExp, string] }[] = [
  // Mexico's 1 and Argentina's 9 mark a mobile.
  { whatsApp: [/^521(\d{10})$/, '52$1'], dialled: [/^52([2-9]\d{9})$/, '521$1'] },
  { whatsApp: [/^549(\d{10})$/, '54$1'], dialled: [/^54([1-3]\d{9})$/, '549$1'] },
  // Brazil's mobiles gained a ninth digit. Eight digits that begin with 2 to 5 are a landline, and stay as they are.
  { whatsApp: [/^(55\d\d)([6-9]\d{7})$/, '$19$2'], dialled: [/^(55\d\d)9([6-9]\d{7})$/, '$1$2'] },
  // Côte d'Ivoire's mobiles gained their network's two digits, and Benin's numbers gained 01.
  { whatsApp: [/^225([04-9][0-3]\d{6})$/, '22501$1'], dialled: [/^22501([04-9][0-3]\d{6})$/, '225$1'] },
  { whatsApp: [/^225([04-9][4-6]\d{6})$/, '22505$1'], dialled: [/^22505([04-9][4-6]\d{6})$/, '225$1'] },
  { whatsApp: [/^225([04-9][7-9]\d{6})$/, '22507$1'], dialled: [/^22507([04-9][7-9]\d{6})$/, '225$1'] },
  { whatsApp: [/^229([2-9]\d{7})$/, '22901$1'], dialled: [/^22901([2-9]\d{7})$/, '229$1'] },
];

function convert(digits: string, from: 'whatsApp' | 'dialled'): string {
  const rule = WHATSAPP_FORMS.find((row) => row[from][0].test(digits))?.[from];
  return rule ? digits.replace(...rule) : digits;
}

/** Separates Twilio's `whatsapp:` and the like from the rest. */
export function splitPrefix(address: string): [prefix: string, rest: string] {
  const end = address.indexOf(':');
  return end > 0 && NUMBER_TRANSPORTS.includes(address.slice(0, end))
    ? [address.slice(0, end + 1), address.slice(end + 1)]
    : ['', address];
}

/** The digits of an international number, as it is dialled. Undefined for a short code, a name or an id. */
export function dialledDigits(address: string): string | undefined {
  const digits = /^\+?([1-9]\d{6,14})$/.exec(splitPrefix(address)[1])?.[1];
  return digits && convert(digits, 'whatsApp');
}

/** The dialled digits, and WhatsApp's form of them where that differs. */
export const digitForms = (dialled: string) => [...new Set([dialled, convert(dialled, 'dialled')])];

/** The form in which addresses are compared: a number as it is dialled, in E.164, and anything else as it is. */
export function canonicalAddress(address: string): string {
  const digits = dialledDigits(address);
  return digits ? `${splitPrefix(address)[0]}+${digits}` : address;
}

/** Every way in which a provider may write this address. */
export function spellingsOf(address: string): string[] {
  const digits = dialledDigits(address);
  const [prefix] = splitPrefix(address);
  return digits ? digitForms(digits).flatMap((form) => [`${prefix}+${form}`, prefix + form]) : [address];
}

/** A WhatsApp user id belongs to one account for good, whereas a number passes from one person to another. */
export const isWhatsAppUserId = (address: string) => isUserId(splitPrefix(address)[1]);

/** Whether a provider's form of a number can be the one that was dialled. Renumbering keeps the last digits. */
export function mayBeSameNumber(a: string, b: string): boolean {
  const [first, second] = [dialledDigits(a), dialledDigits(b)];
  return first !== undefined && first.slice(-6) === second?.slice(-6);
}

export const areDifferentNumbers = (a: string, b: string) =>
  dialledDigits(a) !== undefined && dialledDigits(b) !== undefined && !mayBeSameNumber(a, b);
