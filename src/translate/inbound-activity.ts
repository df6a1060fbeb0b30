import type { ChannelSettings } from '../config/settings.js';
import { renderContext } from '../config/template.js';
import type { BotInput } from '../directline/activity.js';
import { cutPoint } from './split.js';

/** Omnichannel takes 28 KB a message, metadata included. */
export const MAX_ACTIVITY_BYTES = 28_000;
/** Context goes with every activity, so one long value must not crowd out the message. */
const MAX_CONTEXT_VALUE = 1000;
const MAX_NAME = 256;
/** With less room than this, splitting would make confetti. */
const MIN_TEXT_PART = 200;

/** What templates can name. */
export interface Scope {
  customer: { address: string; phone?: string | undefined; name?: string | undefined };
  business: { address: string };
  channel: { name: string; provider: string; transport: string };
  message?: { text?: string | undefined };
  raw?: unknown;
}

/** Who is speaking and in what context: the same for every part of a message. */
export interface Envelope {
  from: { id: string; name?: string | undefined; role: 'user' };
  locale: string;
  channelData: Record<string, unknown>;
}

export type PostedActivity = BotInput & Envelope;

export function envelopeFor(userId: string, channel: ChannelSettings, scope: Scope, marker: string): Envelope {
  const { phone, name } = scope.customer;
  const byDefault = phone && !('phonenumber' in channel.context.customer) ? { phonenumber: phone } : {};
  return {
    from: { id: userId, name: name && shorten(name, MAX_NAME), role: 'user' },
    locale: channel.locale,
    channelData: {
      channeltype: channel.channelType,
      clientActivityID: marker,
      conversationcontext: context(channel.context.conversation, scope),
      customercontext: Object.assign(byDefault, context(channel.context.customer, scope)),
    },
  };
}

export function toActivity(input: BotInput, envelope: Envelope): PostedActivity {
  // On Node 20, adding keys after a spread costs thirty times as much as this.
  const channelData = Object.assign({}, input.channelData, envelope.channelData);
  return Object.assign({}, input, envelope, { channelData });
}

/**
 * Cuts an input so that its first piece fits in an activity; the second, if any, is the rest of its text.
 * Gives nothing when it is too large whatever its text.
 */
export function fit<Input extends BotInput>(input: Input, envelope: Envelope): [Input, BotInput?] | undefined {
  const text = input.text ?? '';
  const fits = (length: number) =>
    length < MAX_ACTIVITY_BYTES &&
    Buffer.byteLength(JSON.stringify(toActivity({ ...input, text: text.slice(0, length) }, envelope))) <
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

function context(templates: Record<string, string>, scope: Scope): Record<string, string> {
  const values = renderContext(templates, scope);
  for (const [key, value] of Object.entries(values)) values[key] = shorten(value, MAX_CONTEXT_VALUE);
  return values;
}

const shorten = (text: string, limit: number) => (text.length > limit ? text.slice(0, cutPoint(text, limit)) : text);
