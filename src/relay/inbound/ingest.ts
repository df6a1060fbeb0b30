import type { InboundEvent, InboundMessage, Receipt } from '../../../adapters/contract.js';
import { clean } from '../../../adapters/kit/clean.js';
import type { Contact } from '../../store/conversations.js';
import { listedBy } from '../../store/lists.js';
import { insertMessage, releaseHeld } from '../../store/messages.js';
import { markSeen } from '../../store/seen.js';
import type { Sql } from '../../store/sql.js';
import { applyKeyword } from '../conversation/consent.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Edit } from '../conversation/update.js';
import { takeReceipt } from '../outbound/receipts.js';
import type { Channel, Services } from '../runtime/services.js';
import { MINUTE } from '../runtime/timing.js';
import { lockCustomer, lockKnownCustomer } from './customers.js';

/** Far longer than any real one, and well within what an index takes. */
const MAX_KEY_LENGTH = 512;

export type IngestResult = 'stored' | 'duplicate' | 'blocked' | 'receipt' | 'unreadable';

/** Commits what a provider has told us. It never waits for the bot, and any node can do it. */
export class Ingest {
  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
  ) {}

  /** Resolves once every event is durable. `relayUrl` is where the provider called, if no `publicUrl` says. */
  async store(channel: Channel, events: InboundEvent[], relayUrl?: string): Promise<IngestResult[]> {
    this.#noteSkipped(channel, events);
    // One customer's events keep their order. Different customers' can share a commit.
    const last = new Map<string, Promise<unknown>>();
    return Promise.all(
      clean(events.filter((event) => event.kind !== 'skipped')).map((event) => {
        const key = event.kind === 'message' ? event.customer.address : event.providerId;
        const take = () => this.#takeOne(channel, event, relayUrl);
        const taken = last.get(key)?.then(take) ?? take();
        last.set(key, taken);
        return taken;
      }),
    );
  }

  #noteSkipped({ settings: { name: channel } }: Channel, events: InboundEvent[]): void {
    const causes = events.flatMap((event) => (event.kind === 'skipped' ? event.cause : []));
    if (causes.length === 0) return;
    this.services.metrics.skipped.inc({ channel }, causes.length);
    this.services.log.warn({ channel, count: causes.length, causes: [...new Set(causes)] }, 'items of a batch skipped');
  }

  async #takeOne(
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
      await takeReceipt(this.conversations, name, event);
      this.services.metrics.receipts.inc({ channel: name, status: event.status });
      return 'receipt';
    }

    const { address, aliases, phone } = event.customer;
    const { transport, id: lastMessageId } = event;
    const contact = { address, phone, name: event.customer.name, transport, relayUrl, lastMessageId };
    let intake: IngestResult = 'stored';
    await this.conversations.amendFound(
      async (tx) => {
        // One round trip to PostgreSQL, at the price of a needless lock for a message that is turned away.
        const [isNew, blocked, known] = await Promise.all([
          markSeen(tx, `webhook ${name}`, event.id),
          isBlocked(tx, name, event),
          lockKnownCustomer(tx, name, event.business, address, aliases),
        ]);
        intake = isNew ? (blocked ? 'blocked' : 'stored') : 'duplicate';
        return intake === 'stored' ? (known ?? lockCustomer(tx, name, event.business, contact, aliases)) : undefined;
      },
      (edit) => store(edit, event, contact, channel.keepsRaw),
    );
    return intake;
  }
}

const addressesIn = ({ customer }: InboundMessage) => [customer.address, ...(customer.aliases ?? [])];

async function isBlocked(tx: Sql, channel: string, event: InboundMessage): Promise<boolean> {
  const entries = await Promise.all(
    addressesIn(event).map((address) => listedBy(tx, { channel, list: 'blocked', address, business: event.business })),
  );
  return entries.some((sources) => sources.length > 0);
}

async function store(edit: Edit, event: InboundMessage, contact: Contact, keepsRaw: boolean): Promise<void> {
  const { conversation, state, tx } = edit;
  const now = Date.now();
  const { phone = conversation.contact.phone, name = conversation.contact.name } = contact;
  conversation.contact = { ...contact, phone, name };
  conversation.heardAt = Math.max(conversation.heardAt, Math.min(Math.round(event.sentAt ?? now), now));

  // The customer's writing opens the window, and lets each failure be reported anew.
  if (state.holding) {
    await releaseHeld(tx, conversation.id);
    edit.wakes.add('out');
  }
  Object.assign(state, {
    wroteAt: now,
    holding: undefined,
    windowShut: undefined,
    reopenSent: undefined,
    reported: undefined,
  });

  if (!state.burst || now - state.burst.since >= MINUTE) state.burst = { since: now, count: 0 };
  const overCap = ++state.burst.count > edit.channel.messagesPerMinute;

  const consent = (await applyKeyword(edit, event, overCap)) || undefined;
  const { content, quotes } = event;
  const body = { from: 'customer', content, quotes, consent, raw: keepsRaw ? event.raw : undefined } as const;
  const messageId = await insertMessage(tx, conversation, 'in', body, {
    origin: event.messageId ?? event.id,
    progress: overCap ? { overCap } : {},
  });
  edit.wakes.add('in');
  edit.log('info', { messageId, kind: content.type }, 'message stored');
}
