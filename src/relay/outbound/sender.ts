import type { OutboundMessage, SendOutcome } from '../../../adapters/contract.js';
import { isDue } from '../../store/message-model.js';
import { headOfQueue, reread, rereadIfNext } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Live } from '../conversation/owned.js';
import type { Ownership } from '../conversation/ownership.js';
import type { Edit } from '../conversation/update.js';
import { capabilitiesOf, type Services } from '../runtime/services.js';
import { SECOND } from '../runtime/timing.js';
import { startRun } from '../scheduling/batch.js';
import type { Pool } from '../scheduling/semaphore.js';
import { NOW, type Next, type Worker } from '../scheduling/work-queue.js';
import { beginSend, settleOpenSend, settleSend, type SendAttempt } from './send-attempt.js';

/** Providers show the indicator for some 20 s, or until the next message. */
const TYPING_GAP_MS = 15 * SECOND;

/** Moves each conversation's outbox to its provider, one message at a time. */
export class Sender implements Worker<Live> {
  readonly #typedAt = new WeakMap<Live, number>();

  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
    private readonly ownership: Ownership,
  ) {}

  poolFor(live: Live): Pool {
    return live.channel.sends;
  }

  async step(live: Live): Promise<Next> {
    const head = await headOfQueue(this.services.db.lookUp, live.id, 'out');
    if (!head) return this.conversations.releaseIfDone(live);
    if (head.dueAt > Date.now()) return head.dueAt;
    if (head.status === 'sending') {
      await this.conversations.edit(live, (edit) => settleOpenSend(edit, head));
      return NOW;
    }

    const turnAt = await this.#turnAt(live);
    if (turnAt > Date.now()) return turnAt;
    live.sendAt = undefined;
    let attempt = await this.conversations.edit(live, async (edit) => {
      const message = await rereadIfNext(edit.tx, head);
      return message && beginSend(edit, message);
    });
    const mayGoOn = startRun();
    while (attempt) {
      const next = await this.#send(live, attempt, mayGoOn);
      if (next === 'empty') return undefined;
      attempt = next;
    }
    return NOW;
  }

  /** A courtesy: it is not stored, not retried, and never holds up a message. */
  showTyping(live: Live): void {
    const { settings, view } = live.channel;
    const { business, contact } = live.conversation;
    const { transport, address, lastMessageId } = contact;
    if (!capabilitiesOf(settings, transport).typing || lastMessageId === undefined || !this.conversations.mayAct(live))
      return;
    if (Date.now() - (this.#typedAt.get(live) ?? 0) < TYPING_GAP_MS) return;
    this.#typedAt.set(live, Date.now());
    const show = async () => settings.adapter.typing?.({ transport, from: business, to: address, lastMessageId }, view);
    show().catch(this.services.reportError);
  }

  /** When `awaitReceipt` and `sendRate` let the next message go. */
  async #turnAt(live: Live): Promise<number> {
    const receiptDue = live.conversation.state.awaitedReceipt?.until ?? NOW;
    const { name, sendRate } = live.channel.settings;
    if (receiptDue > Date.now() || sendRate === undefined) return receiptDue;
    // Slots that a pause has left unused must not all be spent at once.
    if (live.sendAt === undefined || live.sendAt < Date.now() - SECOND / 4) {
      const wait = await this.ownership.bookSendSlot(`${name} ${live.conversation.business}`, SECOND / sendRate);
      live.sendAt = Date.now() + Math.floor(wait);
    }
    return live.sendAt;
  }

  async #send(
    live: Live,
    { message, request }: SendAttempt,
    mayGoOn: () => boolean,
  ): Promise<SendAttempt | 'empty' | undefined> {
    const outcome: SendOutcome = this.conversations.mayAct(live)
      ? live.channel.health.record('send', await this.#call(live, request))
      : { kind: 'retry', cause: "This node's lease ran out before the send." };
    this.#typedAt.delete(live);

    const settle = async (edit: Edit) => {
      const current = await reread(edit.tx, message);
      // A receipt can overtake the answer, and then has the last word.
      if (current?.status === 'sending' && current.attempts === message.attempts && !current.progress.provisional)
        await settleSend(edit, current, outcome);
    };
    if (outcome.kind === 'sent' && mayGoOn()) return this.conversations.recordAndGoOn(live, settle, beginNext);
    await this.conversations.record(live, settle);
    return undefined;
  }

  async #call({ channel }: Live, request: OutboundMessage): Promise<SendOutcome> {
    try {
      return await channel.settings.adapter.send(request, channel.view);
    } catch (error) {
      this.services.reportError(error, { channel: channel.settings.name, messageId: request.reference });
      return { kind: 'unknown', cause: 'The adapter threw an error.' };
    }
  }
}

/** A message that must wait for anything is left to the next step. */
async function beginNext(edit: Edit): Promise<SendAttempt | 'empty' | undefined> {
  const next = await headOfQueue(edit.tx, edit.conversation.id, 'out');
  if (!next) return 'empty';
  const isPaced = edit.channel.sendRate !== undefined || edit.state.awaitedReceipt !== undefined;
  return isDue(next) && !isPaced ? beginSend(edit, next) : undefined;
}
