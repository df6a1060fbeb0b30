import type { BotInput } from '../../directline/activity.js';
import { cutPoint } from '../text/split.js';
import { localTimestamp } from './time-of-writing.js';

/** Omnichannel takes 28 KB a message, metadata included. */
const MAX_ACTIVITY_BYTES = 28_000;
/** Context goes with every activity, so one long value must not crowd out the message. */
const MAX_CONTEXT_VALUE = 1000;
const MAX_NAME = 256;
/** With less room than this, a text would be split into too many tiny parts. */
const MIN_TEXT_PART = 200;

/** The sender, the time and the context: the same for every part of a message. */
export interface Envelope {
  from: { id: string; name?: string | undefined; role: 'user' };
  locale: string;
  /** The time of writing. Direct Line sets `timestamp` itself, to the time of posting. */
  localTimestamp?: string;
  localTimezone?: string;
  channelData: Record<string, unknown> & { conversationcontext?: Record<string, string> };
}

export type PostedActivity = BotInput & Envelope;

/** What the bot is told about a customer, with the channel's templates already filled in. */
export interface CustomerContext {
  name: string | undefined;
  locale: string;
  channelType: string;
  conversation: Record<string, string>;
  customer: Record<string, string>;
}

export function envelopeFor(
  userId: string,
  context: CustomerContext,
  clientActivityId: string,
  written?: { time: number; timeZone: string },
): Envelope {
  const { name, locale, channelType } = context;
  return {
    from: { id: userId, name: name && shorten(name, MAX_NAME), role: 'user' },
    locale,
    localTimestamp: written && localTimestamp(written.time, written.timeZone),
    localTimezone: written?.timeZone,
    channelData: {
      channeltype: channelType,
      clientActivityID: clientActivityId,
      conversationcontext: shortenValues(context.conversation),
      customercontext: shortenValues(context.customer),
    },
  };
}

/** A `note` becomes the last line of the text. */
export function toActivity(input: BotInput, envelope: Envelope, note?: string): PostedActivity {
  // On Node 20, adding keys after a spread costs thirty times as much as this.
  const channelData = Object.assign({}, input.channelData, envelope.channelData);
  const activity = Object.assign({}, input, envelope, { channelData });
  if (note) Object.assign(activity, { text: input.text ? `${input.text}\n${note}` : note, textFormat: 'plain' });
  return activity;
}

/**
 * Cuts an input so that its first piece fits in an activity, with room for `note`; the second, if any, is the rest of its text.
 * Returns undefined when it is too large whatever its text.
 */
export function fitActivity<Input extends BotInput>(
  input: Input,
  envelope: Envelope,
  note?: string,
): [Input, BotInput?] | undefined {
  const text = input.text ?? '';
  const fits = (length: number) =>
    length < MAX_ACTIVITY_BYTES &&
    Buffer.byteLength(JSON.stringify(toActivity({ ...input, text: text.slice(0, length) }, envelope, note))) <
      MAX_ACTIVITY_BYTES;
  if (fits(text.length)) return [input];
  if (!fits(MIN_TEXT_PART)) return undefined;

  let [longest, tooLong] = [MIN_TEXT_PART, Math.min(text.length, MAX_ACTIVITY_BYTES)];
  while (tooLong - longest > 1) {
    const middle = (longest + tooLong) >> 1;
    if (fits(middle)) longest = middle;
    else tooLong = middle;
  }
  const cut = cutPoint(text, longest);
  return [
    { ...input, text: text.slice(0, cut) },
    { type: input.type, text: text.slice(cut), textFormat: input.textFormat },
  ];
}

function shortenValues(values: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, shorten(value, MAX_CONTEXT_VALUE)]));
}

const shorten = (text: string, limit: number) => (text.length > limit ? text.slice(0, cutPoint(text, limit)) : text);
