import type { OutboundMessage, SendOutcome } from '../../../adapters/contract.js';
import { isDue } from '../../store/message-model.js';
import { headOfQueue, reread, rereadIfNext } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { OwnedConversation } from '../conversation/owned.js';
import type { Ownership } from '../conversation/ownership.js';
import { learnRecipient } from '../conversation/recipients.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { capabilitiesOf } from '../runtime/channels.js';
import type { Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';
import { startBatch } from '../scheduling/batch.js';
import type { Semaphore } from '../scheduling/semaphore.js';
import { NOW, type NextRun, type Worker } from '../scheduling/work-queue.js';
import { beginSend, recordSendOutcome, resolveOpenSend, type SendAttempt } from './send-attempt.js';

/** Providers show the indicator for some 20 s, or until the next message. */
const TYPING_GAP_MS = 15 * SECOND;

/** Moves each conversation's outbox to its provider, one message at a time. */
export class Sender implements Worker<OwnedConversation> {
  readonly #typingShownAt = new WeakMap<OwnedConversation, number>();

  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
    private readonly ownership: Ownership,
  ) {}

  semaphoreFor(owned: OwnedConversation): Semaphore {
    return owned.channel.sends;
  }

  async step(owned: OwnedConversation): Promise<NextRun> {
    const head = await headOfQueue(this.services.db.batchedReads, owned.id, 'out');
    if (!head) return this.conversations.releaseIfDone(owned);
    if (head.dueAt > Date.now()) return head.dueAt;
    if (head.status === 'sending') {
      await this.conversations.updateAsOwner(owned, (update) => resolveOpenSend(update, head));
      return NOW;
    }

    const nextSendAt = await this.#nextSendAt(owned);
    if (nextSendAt > Date.now()) return nextSendAt;
    owned.sendAt = undefined;
    let attempt = await this.conversations.updateAsOwner(owned, async (update) => {
      const message = await rereadIfNext(update.tx, head);
      return message && beginSend(update, message);
    });
    const mayContinue = startBatch();
    while (attempt) {
      const next = await this.#send(owned, attempt, mayContinue);
      if (next === 'empty') return undefined;
      attempt = next;
    }
    return NOW;
  }

  /** Best effort: it is not stored, not retried, and never holds up a message. */
  showTyping(owned: OwnedConversation): void {
    const { settings, view } = owned.channel;
    const { business, contact } = owned.summary;
    const { transport, address, lastMessageId } = contact;
    if (
      !capabilitiesOf(settings, transport).typing ||
      lastMessageId === undefined ||
      !this.conversations.stillOwns(owned)
    )
      return;
    if (Date.now() - (this.#typingShownAt.get(owned) ?? 0) < TYPING_GAP_MS) return;
    this.#typingShownAt.set(owned, Date.now());
    const show = async () => settings.adapter.typing?.({ transport, from: business, to: address, lastMessageId }, view);
    show().catch(this.services.reportError);
  }

  /** When `awaitReceipt` and `sendRate` let the next message go. */
  async #nextSendAt(owned: OwnedConversation): Promise<number> {
    const receiptDue = owned.summary.awaitedReceipt?.until ?? NOW;
    const { name, sendRate } = owned.channel.settings;
    if (receiptDue > Date.now() || sendRate === undefined) return receiptDue;
    // A reserved slot that is long past is not used, or all that waited through a pause would be sent at once.
    if (owned.sendAt === undefined || owned.sendAt < Date.now() - SECOND / 4) {
      const wait = await this.ownership.reserveSendSlot(`${name} ${owned.summary.business}`, SECOND / sendRate);
      owned.sendAt = Date.now() + Math.floor(wait);
    }
    return owned.sendAt;
  }

  async #send(
    owned: OwnedConversation,
    { message, request }: SendAttempt,
    mayContinue: () => boolean,
  ): Promise<SendAttempt | 'empty' | undefined> {
    const outcome: SendOutcome = this.conversations.stillOwns(owned)
      ? owned.channel.health.record('send', await this.#call(owned, request))
      : { kind: 'retry', cause: "This node's lease ran out before the send." };
    this.#typingShownAt.delete(owned);

    const storeOutcome = async (update: ConversationUpdate) => {
      const current = await reread(update.tx, message);
      // A receipt can arrive before the response, and then takes precedence.
      if (current?.status === 'sending' && current.attempts === message.attempts && !current.progress.provisional)
        await recordSendOutcome(update, current, outcome);
    };
    const aliases = aliasesToLearn(owned, outcome);
    if (outcome.kind === 'sent' && !aliases && mayContinue())
      return this.conversations.updateAsOwnerWithRetryAndContinue(owned, storeOutcome, beginNext);
    await this.conversations.updateAsOwnerWithRetry(owned, storeOutcome);
    if (aliases) await learnRecipient(this.services, this.conversations, message, [request.to, ...aliases]);
    return undefined;
  }

  async #call({ channel }: OwnedConversation, request: OutboundMessage): Promise<SendOutcome> {
    try {
      return await channel.settings.adapter.send(request, channel.view);
    } catch (error) {
      this.services.reportError(error, { channel: channel.settings.name, messageId: request.reference });
      return { kind: 'unknown', cause: 'The adapter threw an error.' };
    }
  }
}

/** What the provider's response calls the recipient, if any of it is new or the customer has yet to write. */
function aliasesToLearn({ summary: { contact } }: OwnedConversation, outcome: SendOutcome): string[] | undefined {
  const aliases = outcome.kind === 'sent' ? outcome.aliases : undefined;
  const isNew = !contact.lastMessageId || aliases?.some((alias) => !contact.aliases?.includes(alias));
  return isNew ? aliases : undefined;
}

/** Begins the next send at once, unless it must wait for anything. */
async function beginNext(update: ConversationUpdate): Promise<SendAttempt | 'empty' | undefined> {
  const next = await headOfQueue(update.tx, update.conversation.id, 'out');
  if (!next) return 'empty';
  const isPaced = update.channel.sendRate !== undefined || update.state.awaitedReceipt !== undefined;
  return isDue(next) && !isPaced ? beginSend(update, next) : undefined;
}
