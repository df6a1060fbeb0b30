import type { OutboundContent } from '../../../adapters/contract.js';
import type { TemplateScope } from '../../config/context.js';
import type { ChannelSettings, NotifyEvent } from '../../config/settings.js';
import type { Audience } from '../../content/language/audience.js';
import { splitText } from '../../content/text/split.js';
import type { BotInput } from '../../directline/activity.js';
import type { Conversation, ConversationState } from '../../store/conversations.js';
import type { Direction, OutboundBody } from '../../store/message-model.js';
import { headOfQueue, insertMessage, type Placement } from '../../store/messages.js';
import type { Transaction } from '../../store/sql.js';
import { audienceOf, type Services } from '../runtime/services.js';

/**
 * One transaction on one locked conversation. Changes to `conversation` are saved with it, and what must wait for
 * the commit (logs, metrics, waking a queue) is collected here.
 */
export class Edit {
  readonly wakes = new Set<Direction>();
  readonly effects: (() => void)[] = [];

  constructor(
    readonly services: Services,
    readonly tx: Transaction,
    readonly conversation: Conversation,
    readonly channel: ChannelSettings,
  ) {}

  get state(): ConversationState {
    return this.conversation.state;
  }

  get audience(): Audience {
    return audienceOf(this.channel, this.conversation.contact.transport);
  }

  get scope(): TemplateScope {
    const { contact, business } = this.conversation;
    return {
      customer: { address: contact.address, phone: contact.phone, name: contact.name },
      business: { address: business },
      channel: { name: this.channel.name, provider: this.channel.adapter.name, transport: contact.transport },
    };
  }

  afterCommit(effect: () => void): void {
    this.effects.push(effect);
  }

  log(level: 'debug' | 'info' | 'warn' | 'error', fields: object, message: string): void {
    const { id, channel } = this.conversation;
    this.afterCommit(() => this.services.log[level]({ channel, conversationId: id, ...fields }, message));
  }

  /** Queues something that the relay has to say to the bot. With `thread`, it lapses when that thread ends. */
  toBot(input: BotInput, { thread, ...placement }: Placement & { thread?: string } = {}): Promise<string> {
    if (placement.status === 'held') this.state.holding = true;
    else this.wakes.add('in');
    return insertMessage(this.tx, this.conversation, 'in', { from: 'relay', input, thread }, placement);
  }

  /** Keeps something for the bot until the customer next writes, rather than open a thread only to say it. */
  async toBotInTime(input: BotInput): Promise<string> {
    const next = this.state.thread ? undefined : await headOfQueue(this.tx, this.conversation.id, 'in');
    if (this.state.thread ?? next?.body.from === 'customer') return this.toBot(input);
    return this.toBot(input, { status: 'held', dueAt: Date.now() + this.services.settings.retention });
  }

  toCustomer(content: OutboundContent, body: Partial<OutboundBody> = {}, placement: Placement = {}): Promise<string> {
    if (placement.status === undefined) this.wakes.add('out');
    const { transport } = this.conversation.contact;
    return insertMessage(this.tx, this.conversation, 'out', { from: 'relay', transport, ...body, content }, placement);
  }

  async tellCustomer(text: string, body: Partial<OutboundBody> = {}): Promise<void> {
    for (const part of splitText(text, this.audience.capabilities.textLimit)) {
      await this.toCustomer({ type: 'text', text: part }, body);
    }
  }

  async notify(event: NotifyEvent, data: object = {}): Promise<void> {
    const { notifier, jobCues } = this.services;
    if (!notifier.wants(event)) return;
    const { id, channel, userId } = this.conversation;
    const common = { conversationId: String(id), channel, customer: userId };
    await notifier.store(this.tx, event, { ...common, ...data }, { conversationId: id, scope: this.scope });
    this.afterCommit(() => jobCues.next());
  }
}
