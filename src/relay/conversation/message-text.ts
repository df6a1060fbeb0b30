import { toBotInput } from '../../content/to-bot/input.js';
import { outboundText } from '../../content/to-customer/plain-text.js';
import type { Message } from '../../store/message-model.js';

/** What a stored message says, if it says anything. */
export function messageText(message: Message): string | undefined {
  if (message.direction === 'out') return outboundText(message.body.content);
  if (message.body.from === 'relay') return message.body.input.text;
  const { content } = message.body;
  return content.type === 'files' ? content.caption : toBotInput(content).text;
}
