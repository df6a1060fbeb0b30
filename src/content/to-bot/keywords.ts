import { normalizeText, normalizeWords } from '../language/normalize.js';

// The words by which a customer opts out of SMS or RCS, opts in again, or asks for help.

/** These mean nothing else. */
const PLAIN_WORDS = ['STOP', 'STOPALL', 'UNSUBSCRIBE', 'OPTOUT', 'REVOKE', 'ARRET'];
/** These could as well be about an order or a booking. */
const AMBIGUOUS_WORDS = ['CANCEL', 'END', 'QUIT', 'REMOVE', 'TD'];
const MAX_LENGTH = 300;

const keyOf = (text: string) => normalizeWords(text).replaceAll(' ', '');
const PLAIN = new Set(PLAIN_WORDS.map(keyOf));
const AMBIGUOUS = new Set(AMBIGUOUS_WORDS.map(keyOf));

export interface OptOutWords {
  all: Set<string>;
  /** Those that opt out even where a menu or a form would take them. */
  always: Set<string>;
}

/** `own` are a channel's words, in place of the defaults. STOP and the provider's words cannot be removed. */
export function optOutWords(own: readonly string[] | undefined, provider: readonly string[] = []): OptOutWords {
  const all = ['STOP', ...provider, ...(own ?? [...PLAIN_WORDS, ...AMBIGUOUS_WORDS])].map(keyOf).filter(Boolean);
  return { all: new Set(all), always: new Set([...all.filter((word) => PLAIN.has(word)), ...provider.map(keyOf)]) };
}

/** A text opts out always, or unless it is a label or a command that was offered, or unless it is any valid answer. */
export type OptOutStrength = 'always' | 'unless offered' | 'unless an answer';

export function optOutIn(text: string, words: OptOutWords): OptOutStrength | undefined {
  const key = wholeWordOf(text);
  if (words.all.has(key)) return words.always.has(key) ? 'always' : 'unless an answer';
  return isWordedOptOut(text.slice(0, MAX_LENGTH), words) ? 'unless offered' : undefined;
}

/** Whether `optOutIn` gives `always`. This is quick enough for every choice of a long list. */
export const isUnconditional = (text: string, { always }: OptOutWords): boolean => always.has(wholeWordOf(text));

/** `Cancel?` is a question. */
function wholeWordOf(text: string): string {
  const key = text.length > MAX_LENGTH ? '' : keyOf(text);
  return AMBIGUOUS.has(key) && /[?？]/.test(text) ? '' : key;
}

const COURTESY =
  /\b(?:please|pls|plz|kindly|(?:many )?thanks(?: a lot)?|thank you(?: (?:very|so) much)?|thankyou|thx|ty|cheers|(?:good)?bye|now|just|ok|okay|hi|hello|immediately|merci|svp|gracias|por favor)\b/g;
/** What may go with a keyword without making it a sentence about something else. */
const ASIDE = /^(?:no|nope|yes|sorry|enough|i said|sent from my .*)?$/;
/** These need no punctuation to set them apart from the keyword. */
const REASON = /\b(?:(?:you have the )?wrong (?:number|person)|(?:i am |im )?not interested|leave me alone)\b/g;

const MESSAGES =
  '(?:(?:all|any|more|further|of|the|these|those|this|your) ){0,3}(?:texts?|(?:text |sms )?messages?|sms|spam)';
const CONTACTING = '(?:texting|txting|messaging|contacting|spamming)(?: (?:me|us|this number|my (?:number|phone)))?';
const LIST = '(?:(?:all|your|this|the) ){0,2}(?:(?:mailing|texting|text|sms|contact|marketing) )?lists?';
const REQUEST = new RegExp(
  `^(?:(?:can|could|will|would) you |i (?:want|would like|wish) (?:you )?to )?(?:${[
    `(?:stop|quit) (?:${CONTACTING}|(?:sending (?:me |us )?)?${MESSAGES}(?: to (?:me|this number))?)`,
    `(?:do not|dont|never) (?:(?:text|message|contact) (?:me|us|this number)|send (?:me |us )?${MESSAGES})`,
    'stop sending(?: me)?(?: these| them)?',
    `(?:stop|quit) (?:texting|messaging|contacting) me (?:or|you) .*`,
    `(?:no more|i (?:do not|dont) want(?: to (?:get|receive))?) ${MESSAGES}`,
    `unsubscribe (?:me|us|(?:me )?from (?:${LIST}|${MESSAGES}))`,
    'opt (?:me|us) out',
    `(?:remove|take) (?:me|my number) (?:from|off|off of) ${LIST}`,
  ].join('|')})(?: (?:again|anymore|any more))?$`,
);

/** A keyword with a courtesy, or a whole clause that asks for no more messages. Any other sentence is not one. */
function isWordedOptOut(text: string, { all }: OptOutWords): boolean {
  // Words that are quoted after others, as in a reaction, are not the customer's own.
  const clauses = text
    .normalize('NFKC')
    .replace(/(?<=\S\s)[“"„«].*/s, ' quoted')
    .split(/[.,;!?\n]| [-–—] /)
    .filter((clause) => normalizeWords(clause));
  const bare = clauses.map((clause) =>
    normalizeWords(clause).replace(COURTESY, '').replace(REASON, '').replace(/ +/g, ' ').trim(),
  );
  const isWord = (word: string) => all.has(word) && !AMBIGUOUS.has(word);
  const isKeyword = (clause: string) => {
    const request = clause.replace(/^(?:i said|i (?:want|would like|wish) to(?! stop)) /, '');
    return isWord(request.replaceAll(' ', '')) || request.split(' ').every(isWord);
  };
  if (bare.some((clause) => REQUEST.test(clause))) return true;
  if (bare.some(isKeyword) && bare.every((clause) => isKeyword(clause) || ASIDE.test(clause))) return true;
  // A keyword that opens the message in capitals, or on a line of its own as above a signature, is meant as one.
  const [first = ''] = clauses;
  const standsOut = /^[^\p{Ll}]*$/u.test(first) || keyOf(text.trim().split('\n')[0] ?? '') === keyOf(first);
  return isWord(keyOf(first)) && standsOut;
}

/** These count only as the whole message. START, UNSTOP and YES undo an opt-out, and otherwise are ordinary words. */
export function otherKeywordOf(text: string): 'start' | 'help' | undefined {
  const word = text.trim().length > 20 ? '' : normalizeText(text).replace(/[\s-]|[.!]+$/g, '');
  if (['start', 'unstop', 'yes'].includes(word)) return 'start';
  return ['help', 'info'].includes(word) ? 'help' : undefined;
}
