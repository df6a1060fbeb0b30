import { z } from 'zod';
import type { SandboxActivity } from '../../../sandbox/directline/index.js';
import type { Said } from './protocol.js';

const MAX_DETAIL = 20_000;
const texts = z.record(z.string(), z.string()).catch({});
const titled = z.object({
  title: z.string().optional(),
  body: z.array(z.object({ text: z.unknown() }).partial()).optional(),
});
const suggestions = z.object({ actions: z.array(z.object({ title: z.string() })) });

/** A request as it went over the wire, with its body laid out for reading. */
export function describeRequest(line: string, body: string, headers: Record<string, string> = {}): string {
  const head = [line, ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`)];
  return `${head.join('\n')}\n\n${layOut(body).slice(0, MAX_DETAIL)}`;
}

export const describeActivity = (activity: object) => JSON.stringify(activity, null, 2).slice(0, MAX_DETAIL);

function layOut(body: string): string {
  try {
    return JSON.stringify(JSON.parse(body), null, 2);
  } catch {
    return [...new URLSearchParams(body)].map(([name, value]) => `${name}=${value}`).join('\n');
  }
}

/** What Omnichannel would route by. */
export function contextOf({ from, channelData = {} }: SandboxActivity): Record<string, string> {
  return {
    ...texts.parse({ 'from.id': from.id }),
    ...texts.parse({ 'from.name': from.name }),
    ...texts.parse({ channeltype: channelData.channeltype }),
    ...texts.parse(channelData.conversationcontext),
    ...texts.parse(channelData.customercontext),
  };
}

/** A message as an agent reads it. A card is named, and what a card submitted is listed. */
export function saidIn({ text, value, attachments = [], suggestedActions }: SandboxActivity): Said {
  const cards = attachments.flatMap(({ content }) => (content ? [`Card: ${titleOf(content)}`] : []));
  const answers = value instanceof Object && !text ? Object.entries(value) : [];
  const lines = answers.map(
    ([key, answer]) => `${key}: ${typeof answer === 'string' ? answer : JSON.stringify(answer)}`,
  );
  const [file, ...moreFiles] = attachments.flatMap(({ contentUrl: url, name, contentType }) =>
    url ? [{ url, name, contentType }] : [],
  );
  return {
    text: [text, ...cards, lines.length > 0 && `Submitted ${lines.join(', ')}`].filter(Boolean).join('\n'),
    choices: suggestions.safeParse(suggestedActions).data?.actions.map(({ title }) => ({ id: title, label: title })),
    file,
    moreFiles,
  };
}

function titleOf(card: unknown): string {
  const { title, body } = titled.safeParse(card).data ?? {};
  const heading = title ?? body?.[0]?.text;
  return typeof heading === 'string' ? heading : 'untitled';
}

/** A few words for a message or an activity. */
export function summaryOf({ text, file }: Said): string {
  return (text?.split('\n', 1)[0] || file?.name || (file ? 'A file' : '')).slice(0, 200);
}
