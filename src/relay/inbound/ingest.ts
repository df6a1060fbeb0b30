import type { InboundEvent, InboundMessage, Receipt } from '../../../adapters/contract.js';
import { clean } from '../../../adapters/kit/clean.js';
import type { Contact } from '../../store/conversations.js';
import { listSourcesOf } from '../../store/lists.js';
import { insertMessage } from '../../store/messages.js';
import { markSeen } from '../../store/seen.js';
import type { Sql } from '../../store/sql.js';
import { applyKeyword } from '../conversation/consent.js';
import type { Conversations } from '../conversation/conversations.js';
import { lockCustomer, lockKnownCustomer } from '../conversation/customers.js';
import { resetBotReports } from '../conversation/failure-reports.js';
import { releaseHeldMessages } from '../conversation/held-messages.js';
import { countInboundMessage } from '../conversation/inbound-rate.js';
import type { ConversationUpdate } from '../conversation/update.js';
import { openWindow } from '../conversation/window.js';
import { storeReceipt } from '../outbound/receipts.js';
import type { Channel } from '../runtime/channels.js';
import type { Services } from '../runtime/services.js';

/** For ids and addresses: far longer than any real one, and well within the size limit of an index entry. */
const MAX_KEY_LENGTH = 512;

export type IngestResult = 'stored' | 'duplicate' | 'blocked' | 'receipt' | 'unreadable';

/** Stores the messages and receipts of a webhook. It never waits for the bot, and any node can do it. */
export class Ingest {
  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
  ) {}

  /** Resolves once every event is durable. `relayUrl` is the base URL that was called, if there is no `publicUrl`. */
  async store(channel: Channel, events: InboundEvent[], relayUrl?: string): Promise<IngestResult[]> {
    this.#logSkipped(channel, events);
    // One customer's events keep their order. Different customers' can share a commit.
    const last = new Map<string, Promise<unknown>>();
    return Promise.all(
      clean(events.filter((event) => event.kind !== 'skipped')).map((event) => {
        const key = event.kind === 'message' ? event.customer.address : event.providerId;
        const store = () => this.#storeOne(channel, event, relayUrl);
        const stored = last.get(key)?.then(store) ?? store();
        last.set(key, stored);
        return stored;
      }),
    );
  }

  #logSkipped({ settings: { name: channel } }: Channel, events: InboundEvent[]): void {
    const causes = events.flatMap((event) => (event.kind === 'skipped' ? event.cause : []));
    if (causes.length === 0) return;
    this.services.metrics.skipped.inc({ channel }, causes.length);
    this.services.log.warn({ channel, count: causes.length, causes: [...new Set(causes)] }, 'items of a batch skipped');
  }

  async #storeOne(
    channel: Channel,
    event: InboundMessage | Receipt,
    relayUrl: string | undefined,
  ): Promise<IngestResult> {
    const { name } = channel.settings;
    const keys = event.kind === 'message' ? [event.id, event.business, ...addressesIn(event)] : [event.providerId];
    if (keys.some((key) => key.length > MAX_KEY_LENGTH)) {
      this.services.log.warn(
        { channel: name },
        `event skipped: an id or an address is over ${MAX_KEY_LENGTH} characters`,
      );
      return 'unreadable';
    }
    if (event.kind === 'receipt') {
      await storeReceipt(this.conversations, name, event);
      this.services.metrics.receipts.inc({ channel: name, status: event.status });
      return 'receipt';
    }

    const { address, aliases, phone } = event.customer;
    const { transport, id: lastMessageId } = event;
    const contact = { address, phone, name: event.customer.name, transport, relayUrl, lastMessageId };
    let result: IngestResult = 'stored';
    await this.conversations.findAndUpdateAsAnyNode(
      async (tx) => {
        // One round trip to PostgreSQL, at the price of a needless lock for a duplicate or a blocked message.
        const [isNew, blocked, known] = await Promise.all([
          markSeen(tx, `webhook ${name}`, event.id),
          isBlocked(tx, name, event),
          lockKnownCustomer(tx, name, event.business, address, aliases),
        ]);
        result = isNew ? (blocked ? 'blocked' : 'stored') : 'duplicate';
        return result === 'stored' ? (known ?? lockCustomer(tx, name, event.business, contact, aliases)) : undefined;
      },
      (update) => storeMessage(update, event, contact, channel.keepsRaw),
    );
    return result;
  }
}

const addressesIn = ({ customer }: InboundMessage) => [customer.address, ...(customer.aliases ?? [])];

async function isBlocked(tx: Sql, channel: string, event: InboundMessage): Promise<boolean> {
  const entries = await Promise.all(
    addressesIn(event).map((address) =>
      listSourcesOf(tx, { channel, list: 'blocked', address, business: event.business }),
    ),
  );
  return entries.some((sources) => sources.length > 0);
}

async function storeMessage(
  update: ConversationUpdate,
  event: InboundMessage,
  contact: Contact,
  keepsRaw: boolean,
): Promise<void> {
  const { conversation, tx } = update;
  const now = Date.now();
  const { phone = conversation.contact.phone, name = conversation.contact.name } = contact;
  conversation.contact = { ...contact, phone, name };
  conversation.heardAt = Math.max(conversation.heardAt, Math.min(Math.round(event.sentAt ?? now), now));

  await releaseHeldMessages(update);
  openWindow(update, now);
  resetBotReports(update);
  const { overCap } = countInboundMessage(update, now);

  const consent = (await applyKeyword(update, event, overCap)) || undefined;
  const { content, sentAt, quotes, about } = event;
  const raw = keepsRaw ? event.raw : undefined;
  const body = { from: 'customer', content, sentAt, quotes, about, consent, raw } as const;
  const messageId = await insertMessage(tx, conversation, 'in', body, {
    origin: event.messageId ?? event.id,
    progress: overCap ? { overCap } : {},
  });
  update.wakeQueue('in');
  update.log('info', { messageId, kind: content.type }, 'message stored');
}
