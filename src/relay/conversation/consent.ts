import type { InboundMessage } from '../../../adapters/contract.js';
import type { ChannelSettings } from '../../config/settings.js';
import { smsKeywordOf } from '../../content/to-bot/keywords.js';
import type { Source } from '../../store/lists.js';
import { capabilitiesOf } from '../runtime/channels.js';
import { SECOND } from '../runtime/timing.js';
import { addOptOut, optOutSources, removeOptOut } from './customer-lists.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.consent`, and the opt-outs that customers and providers cause.

/** Acts on an SMS keyword. True if no form may read it: STOP, a START that opted in, or HELP with a reply set. */
export async function applyKeyword(
  update: ConversationUpdate,
  event: InboundMessage,
  overCap: boolean,
): Promise<boolean> {
  if (!capabilitiesOf(update.channel, event.transport).sms) return false;
  const { helpReply } = update.channel;
  switch (event.consent ?? (event.content.type === 'text' ? smsKeywordOf(event.content.text) : undefined)) {
    case 'stop':
      // The provider confirms it, so a confirmation of ours would be a second one.
      if (recordKeywordIfLatest(update, event)) await optOut(update, 'keyword');
      return true;
    case 'start': {
      const wasOptedOut = recordKeywordIfLatest(update, event) && (await removeOptOut(update));
      if (wasOptedOut) update.log('info', {}, 'customer opted in');
      return wasOptedOut;
    }
    case 'help':
      if (helpReply && !overCap) await update.queueTextForCustomer(helpReply, { help: true });
      return helpReply !== undefined;
    case undefined:
      return false;
  }
}

/** False if a newer keyword has come already, as when a webhook is retried. Providers' times are in whole seconds. */
function recordKeywordIfLatest(update: ConversationUpdate, { sentAt = Infinity }: InboundMessage): boolean {
  const second = Math.floor(Math.min(sentAt, Date.now()) / SECOND);
  const keywordSecond = Math.max(update.state.consent.keywordSecond ?? 0, second);
  update.setState('consent', { keywordSecond });
  return keywordSecond === second;
}

export async function optOut(update: ConversationUpdate, source: 'keyword' | 'provider'): Promise<void> {
  if (!(await addOptOut(update, source))) return;
  update.log('info', { source }, 'customer opted out');
  await update.notify('customer.opted_out', { business: update.conversation.business, source });
}

export async function hasOptedOut(update: ConversationUpdate, transport: string): Promise<boolean> {
  return optOutApplies(update.channel, transport, await optOutSources(update));
}

/** A STOP by SMS does not block WhatsApp, where no START could undo it. An operator's entry blocks both. */
export function optOutApplies(channel: ChannelSettings, transport: string, sources: Source[]): boolean {
  return capabilitiesOf(channel, transport).sms ? sources.length > 0 : sources.includes('operator');
}
