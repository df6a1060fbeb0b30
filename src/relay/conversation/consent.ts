import type { InboundMessage } from '../../../adapters/contract.js';
import { consentOf } from '../../content/to-bot/keywords.js';
import { addToList, listedBy, removeFromList, type Listing } from '../../store/lists.js';
import { capabilitiesOf } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';
import type { Edit } from './update.js';

/** Acts on an SMS keyword. Says whether it was one, and so is for the agent to see and not for a form to take. */
export async function applyKeyword(edit: Edit, event: InboundMessage, overCap: boolean): Promise<boolean> {
  if (!capabilitiesOf(edit.channel, event.transport).sms) return false;
  const { helpReply } = edit.channel;
  switch (event.consent ?? (event.content.type === 'text' ? consentOf(event.content.text) : undefined)) {
    case 'stop':
      // The provider confirms it, so a confirmation of ours would be a second one.
      if (isLastWord(edit, event)) await optOut(edit, 'keyword');
      return true;
    case 'start': {
      const wasOptedOut = isLastWord(edit, event) && (await removeFromList(edit.tx, listing(edit))) > 0;
      if (wasOptedOut) edit.log('info', {}, 'customer opted in');
      return wasOptedOut;
    }
    case 'help':
      if (helpReply && !overCap) await edit.tellCustomer(helpReply, { help: true });
      return helpReply !== undefined;
    case undefined:
      return false;
  }
}

/** A webhook that is retried, or recovered from a list, can come after a newer one. Providers count whole seconds. */
function isLastWord({ state }: Edit, { sentAt = Infinity }: InboundMessage): boolean {
  const second = Math.floor(Math.min(sentAt, Date.now()) / SECOND);
  state.consentSecond = Math.max(state.consentSecond ?? 0, second);
  return state.consentSecond === second;
}

export async function optOut(edit: Edit, source: 'keyword' | 'provider'): Promise<void> {
  if (!(await addToList(edit.tx, listing(edit), source))) return;
  edit.log('info', { source }, 'customer opted out');
  await edit.notify('customer.opted_out', { business: edit.conversation.business, source });
}

/** A STOP by SMS does not bar WhatsApp on the same numbers, where no START could undo it. An operator's entry bars both. */
export async function hasOptedOut(edit: Edit, transport: string): Promise<boolean> {
  const { address, phone } = edit.conversation.contact;
  const sources = await listedBy(edit.tx, listing(edit));
  if (phone && !address.endsWith(phone.slice(1)))
    sources.push(...(await listedBy(edit.tx, { ...listing(edit), address: phone })));
  return capabilitiesOf(edit.channel, transport).sms ? sources.length > 0 : sources.includes('operator');
}

function listing({ conversation: { channel, business, contact } }: Edit): Listing {
  return { channel, list: 'opt-outs', business, address: contact.address };
}
