import { renderText } from '../../config/template.js';
import { excerpt } from '../../content/text/excerpt.js';
import { outboundText } from '../../content/to-customer/plain-text.js';
import type { OutboundRow } from '../../store/message-model.js';
import { saveMessage } from '../../store/messages.js';
import { capabilitiesOf } from '../runtime/services.js';
import { HOUR } from '../runtime/timing.js';
import { unask } from './prompts.js';
import type { Edit } from './update.js';

/**
 * Whether a message must wait for the customer to write. Without a template there is nothing to wait for, so the
 * message is tried: a call, which we do not see, opens the window too.
 */
export function isWindowShut({ channel, conversation }: Edit, { body }: OutboundRow): boolean {
  const { windowHours } = capabilitiesOf(channel, body.transport);
  if (windowHours === undefined || !channel.reopenTemplate || body.content.type === 'template') return false;
  return conversation.state.windowShut === true || Date.now() - conversation.heardAt >= windowHours * HOUR;
}

/** Takes a message out of the order until the customer writes, and invites them to, once. */
export async function hold(edit: Edit, message: OutboundRow): Promise<void> {
  const { state, channel } = edit;
  const cause = 'The 24-hour window is shut, so this waits for the customer to write.';
  Object.assign(message, { status: 'held', dueAt: Date.now() + channel.holdFor, reason: 'window_closed', cause });
  await saveMessage(edit.tx, message);
  await unask(edit, message.body.promptId);
  state.holding = true;
  edit.log('info', { messageId: message.id }, 'held until the customer writes');
  if (state.reopenSent || !channel.reopenTemplate) return;

  state.reopenSent = true;
  const scope = { ...edit.scope, message: { text: excerpt(outboundText(message.body.content)) } };
  // WhatsApp refuses a parameter that is empty or holds a line break.
  const parameters = channel.reopenTemplate.parameters.map(
    (template) => renderText(template, scope).replace(/\s+/g, ' ').trim() || '-',
  );
  const content = { type: 'template', ...channel.reopenTemplate, parameters } as const;
  await edit.toCustomer(content, { transport: message.body.transport }, { first: true });
}
