import { z } from 'zod';
import { deliveryForm, parcelCard } from './demo-bot-cards.js';
import type { Draft, InProcessBot, SandboxActivity, SandboxConversation } from './directline/index.js';

export { deliveryForm, parcelCard };

export const DEMO_AGENT = 'Sam';

interface DemoBotOptions {
  /** Called on each turn after the hand-over. While it returns true, the scripted agent does not reply. */
  personPlaysAgent?: (conversation: SandboxConversation) => boolean;
}

const MENU = {
  actions: ['Track my parcel', 'Change delivery', 'Talk to an agent'].map((title) => ({
    type: 'imBack',
    title,
    value: title,
  })),
};

const INTENTS = {
  bye: /^\W*(good)?bye\b/i,
  agent: /\b(agent|human|person)\b/i,
  change: /\b(change|form|reschedule)\b/i,
  track: /\b(track|parcel|status|card)\b/i,
};

const submission = z.object({ intent: z.string() });
const booking = z.object({ intent: z.literal('book'), recipient: z.string(), day: z.string(), slot: z.string() });
const contextMap = z.record(z.string(), z.string()).catch({});

/** A parcel firm's help desk: routing context, a menu, a card, a form, files and a hand-over to an agent. */
export function createDemoBot({ personPlaysAgent }: DemoBotOptions = {}): InProcessBot {
  const handlers = new WeakMap<SandboxConversation, 'bot' | 'agent'>();

  return (activity, conversation) => {
    if (activity.type !== 'message' && activity.name !== 'startConversation') return;
    const handler = handlers.get(conversation);
    const intent = intentOf(activity);
    const say = (...replies: (string | Draft)[]) => replies.forEach((reply) => conversation.say(reply));

    if (intent === 'bye') {
      handlers.delete(conversation);
      conversation.end('Thanks for writing. Goodbye!');
    } else if (handler === 'agent') {
      if (!personPlaysAgent?.(conversation)) say(asAgent(acknowledge(activity) ?? agentReplyTo(activity)));
    } else {
      handlers.set(conversation, intent === 'agent' ? 'agent' : 'bot');
      if (!handler) say(greet(activity));
      say(
        ...answer(
          activity,
          intent,
          handler ? 'I can help with these, or write "bye" to end.' : 'What can I do for you?',
        ),
      );
    }
  };
}

export const demoBot = createDemoBot();

function intentOf({ value, text = '' }: SandboxActivity): string | undefined {
  return submission.safeParse(value).data?.intent ?? Object.entries(INTENTS).find(([, words]) => words.test(text))?.[0];
}

function answer(activity: SandboxActivity, intent: string | undefined, menuText: string): Draft[] {
  if (intent === 'agent') return handOver(activity);
  const acknowledgement = acknowledge(activity);
  if (acknowledgement) return [plain(acknowledgement)];
  if (intent === 'track') return [parcelCard];
  if (intent === 'change') return [deliveryForm];
  return [{ text: menuText, suggestedActions: MENU }];
}

function greet({ from, channelData = {} }: SandboxActivity): Draft {
  const context = Object.entries({
    ...contextMap.parse({ channeltype: channelData.channeltype }),
    ...contextMap.parse(channelData.conversationcontext),
    ...contextMap.parse(channelData.customercontext),
  }).map(([key, value]) => `- ${key}: ${value}`);
  const hello = `Hello${from.name ? ` ${from.name}` : ''}, this is the parcel desk.`;
  return plain(
    context.length ? [`${hello} Your message came with this routing context:`, ...context].join('\n') : hello,
  );
}

/** The reply to a submitted form or to files. */
function acknowledge({ value, attachments = [] }: SandboxActivity): string | undefined {
  const booked = booking.safeParse(value).data;
  if (booked) return `Booked: ${booked.recipient} will take the parcel on ${booked.day}, in the ${booked.slot}.`;
  const files = attachments.map(({ name = 'a file', contentType }) =>
    contentType ? `${name} (${contentType})` : name,
  );
  return files.length ? `Thanks, I have ${files.join(', ')}.` : undefined;
}

function handOver({ text }: SandboxActivity): Draft[] {
  return [
    { text: 'One moment, I am finding an agent.' },
    { type: 'event', name: 'handoff.initiate', value: { va_LastTopic: 'Parcels', va_LastPhrase: text } },
    { type: 'event', name: 'handoff.status', value: { state: 'accepted' } },
    asAgent(`Hi, I am ${DEMO_AGENT}. I have read the conversation so far. How can I help?`),
  ];
}

const agentReplyTo = ({ text }: SandboxActivity) =>
  `I have noted ${text ? `"${text}"` : 'that'}. Write "bye" when you are done.`;

// These replies quote the customer, whose words must not be read as markdown.
const plain = (text: string): Draft => ({ text, textFormat: 'plain' });
const asAgent = (text: string): Draft => ({ ...plain(text), from: { name: DEMO_AGENT } });
