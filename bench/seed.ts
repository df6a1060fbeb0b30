import { randomUUID } from 'node:crypto';
import { createHttp } from '../adapters/kit/http.js';
import { DirectLineClient } from '../src/directline/client.js';
import { proactiveMessageEvent } from '../src/relay/operator/compose.js';
import type { ConversationState } from '../src/store/conversation-state.js';
import { routeAddress } from '../src/store/addresses.js';
import { insertConversation, lockConversation, saveConversation, toConversation } from '../src/store/conversations.js';
import { insertMessage } from '../src/store/messages.js';
import { openStore } from '../src/store/open.js';
import { markSeen } from '../src/store/seen.js';
import type { Transaction } from '../src/store/sql.js';
import { customer, type Testbed } from './testbed.js';

// What would take a quarter of an hour or more to come about is written into the store beforehand.

const SILENT_FOR_MS = 20 * 60_000;
const PER_COMMIT = 5000;
/** Apart from the customers who write during a measure. */
const FIRST_CUSTOMER = 1_000_000;

async function fill(
  testbed: Testbed,
  count: number,
  write: (tx: Transaction, index: number) => Promise<void>,
): Promise<void> {
  const db = await openStore(testbed.store);
  for (let from = 0; from < count; from += PER_COMMIT) {
    await db.write(async (tx) => {
      await tx.takeTime();
      for (let index = from; index < Math.min(from + PER_COMMIT, count); index++) await write(tx, index);
    });
  }
  await db.close();
}

async function addCustomer(testbed: Testbed, tx: Transaction, index: number): Promise<number> {
  const address = customer(FIRST_CUSTOMER + index);
  const business = testbed.provider.businessOf();
  const contact = { address, phone: address, name: 'Ada Example', transport: 'sms', lastMessageId: randomUUID() };
  const id = await insertConversation(tx, 'care', business, contact);
  await routeAddress(tx, 'care', { address, business }, id);
  return id;
}

/** Open conversations, really started at Direct Line, in which nothing has been said for 20 minutes. */
export async function seedIdleConversations(testbed: Testbed, count: number): Promise<void> {
  const http = createHttp();
  const client = new DirectLineClient(testbed.directLine.botSettings, http.http);
  let started = 0;
  const starter = async () => {
    while (started++ < count) await client.start();
  };
  await Promise.all(Array.from({ length: 20 }, starter));
  await http.close();

  const at = Date.now() - SILENT_FOR_MS;
  await fill(testbed, count, async (tx, index) => {
    const row = await lockConversation(tx, await addCustomer(testbed, tx, index));
    const id = testbed.directLine.conversations[index]?.id;
    if (!row || !id) throw new Error('A conversation was not started.');
    const conversation = toConversation(row);
    const state: ConversationState = {
      ...conversation.state,
      threads: {
        open: {
          id,
          bot: 'support',
          activeAt: at,
          readAt: at,
          keepsUserId: true,
          postIds: [`${id}|0000000`, `${id}|0000002`, `${id}|0000004`, `${id}|0000006`],
        },
      },
      post: { latest: { marker: `${randomUUID()}.1`, echoed: true }, customerMessageId: randomUUID() },
      window: { openedAt: at },
      inboundRate: { since: at, count: 1 },
    };
    await saveConversation(tx, { ...conversation, state, heardAt: at, active: true, owner: 'local' }, row);
  });
}

/** One queued WhatsApp template each for customers who have never written. */
export async function seedCampaign(testbed: Testbed, count: number): Promise<void> {
  const { provider } = testbed;
  const business = provider.businessOf();
  const owner = testbed.store.kind === 'sqlite' ? 'local' : undefined;
  const content = { type: 'template' as const, name: 'offer', language: 'en', parameters: ['Monday'] };
  await fill(testbed, count, async (tx, index) => {
    const phone = customer(FIRST_CUSTOMER + index);
    const address = provider.addressOf(phone);
    const id = await insertConversation(tx, 'care', business, { address, phone, transport: 'whatsapp' });
    await routeAddress(tx, 'care', { address, business }, id);
    const origin = randomUUID();
    const body = {
      from: 'operator',
      transport: 'whatsapp',
      announce: proactiveMessageEvent(origin, [content]),
      content,
    } as const;
    await insertMessage(tx, { id, channel: 'care' }, 'out', body, { id: origin, origin });
    await tx.apply`update conversations set active = 1, owner = ${owner} where id = ${id}`;
  });
}

/** Finished messages, ten to a customer, with the ids that the relay remembers of them. */
export async function seedHistory(testbed: Testbed, count: number): Promise<void> {
  let id = 0;
  await fill(testbed, count, async (tx, index) => {
    if (index % 10 === 0) id = await addCustomer(testbed, tx, index);
    const content = { type: 'text', text: `An earlier message, number ${index}` } as const;
    const conversation = { id, channel: 'care' };
    const providerId = randomUUID();
    const inbound = index % 2 === 0;
    if (inbound) await markSeen(tx, 'webhook care', providerId);
    const messageId = inbound
      ? await insertMessage(tx, conversation, 'in', { from: 'customer', content }, { origin: providerId })
      : await insertMessage(tx, conversation, 'out', { from: 'bot', transport: 'sms', content });
    await tx.run`update messages set status = 'delivered', provider_id = ${inbound ? null : providerId} where id = ${messageId}`;
  });
}
