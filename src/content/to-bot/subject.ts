import type { Subject } from '../../../adapters/contract.js';
import type { BotInput } from '../../directline/activity.js';
import { cutPoint } from '../text/split.js';
import { plainMessage } from './input.js';

// What a message is about, such as the advert that the customer came from.

const MAX_PART = 500;
/** It goes twice, and must leave room for the message within an activity's 28 KB. */
const MAX_VALUE_BYTES = 6000;
/** The kinds for which Meta sends a `referral`. */
const REFERRALS = new Set(['advert', 'post']);

/** A message of its own that says what the customer's next one is about. */
export function subjectNote({ kind, title, text, url, value }: Subject): BotInput {
  const short = (part: string | undefined) => part?.slice(0, cutPoint(part, MAX_PART)).replace(/\s+/g, ' ').trim();
  const words = { kind, title: short(title), text: short(text), url };
  const said = [...new Set([words.title, words.text].filter(Boolean))].join(' - ');
  const data = withinLimit(value);
  return {
    // The link is outside the brackets, so that an agent's console does not take one for a part of it.
    ...plainMessage([`[About this ${kind}${said && `: ${said}`}]`, url].filter(Boolean).join(' ')),
    channelData: { about: { ...words, value: data }, ...(REFERRALS.has(kind) && { referral: data }) },
  };
}

/** Puts the note below a message's own text. */
export function withSubject<Input extends BotInput>(input: Input, subject: Subject): Input {
  const note = subjectNote(subject);
  const text = [input.text, note.text].filter(Boolean).join('\n');
  return { ...input, ...plainMessage(text), channelData: { ...input.channelData, ...note.channelData } };
}

/** Of an object that is too large, the short fields are kept, such as its ids. */
function withinLimit(value: unknown): unknown {
  const sizeOf = (data: unknown) => Buffer.byteLength(JSON.stringify(data ?? null));
  if (sizeOf(value) <= MAX_VALUE_BYTES) return value;
  const short = Object.fromEntries(Object.entries(value ?? {}).filter(([, field]) => sizeOf(field) <= MAX_PART));
  return sizeOf(short) <= MAX_VALUE_BYTES ? short : undefined;
}
