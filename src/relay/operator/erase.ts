import type { ChannelSettings } from '../../config/settings.js';
import { isCurrent } from '../../identity/links.js';
import { markPassedOn } from '../../store/addresses.js';
import { findConversation } from '../../store/conversation-search.js';
import { lockConversation, type Conversation } from '../../store/conversations.js';
import { eraseConversation } from '../../store/erasure.js';
import { insertJob, type JobBody } from '../../store/jobs.js';
import { forgetListedAddresses } from '../../store/lists.js';
import type { Sql } from '../../store/sql.js';
import { loadHolder, type StoredHolder } from '../conversation/holders.js';
import type { Services } from '../runtime/services.js';
import type { OperatorContext } from './context.js';
import { findCustomer, readingsOf } from './find-customer.js';
import { noSuchConversation, RefusedError, requireChannel } from './refused.js';

// Removes a customer from the store and has the bot told. The channel need not be in the settings any more.

export async function eraseCustomer(context: OperatorContext, channel: string, address: string): Promise<void> {
  if (await erase(context, channel, { address })) return;
  requireChannel(context.services, channel, 'missing');
  throw new RefusedError(
    'missing',
    'address',
    'Nothing is stored under this address. Give a number with its country code, and on Twilio with its prefix.',
  );
}

/** For a customer whose address has passed to someone else. */
export async function eraseCustomerOf(context: OperatorContext, conversationId: number): Promise<void> {
  const conversation = await findConversation(context.services.db, conversationId);
  if (!conversation || !(await erase(context, conversation.channel, { conversationId }))) throw noSuchConversation();
}

interface Customer {
  address?: string;
  conversationId?: number;
}

/** Says whether anything was stored. */
async function erase({ services, conversations }: OperatorContext, channel: string, customer: Customer) {
  const { db, log, jobsChanged } = services;
  const settings = services.channels.get(channel)?.settings;
  const { erased, wasListed } = await db.write(async (tx) => {
    const holders = await lockAllOfCustomer(tx, channel, settings, customer);
    const erased = holders.map(({ conversation }) => conversation);
    const links = holders.flatMap(({ links }) => links);
    for (const conversation of erased) await eraseConversation(tx, conversation);
    // Otherwise a repeat of this request would erase the number's previous owner.
    for (const link of links) await markPassedOn(tx, channel, link);
    // A bot keeps its data by user, so it is told once for each id that it knows the customer by.
    const jobs = erased.toReversed().flatMap((conversation) => deleteUserDataJobs(services, conversation));
    for (const job of new Map(jobs.map((job) => [`${job.bot} ${job.userId}`, job])).values()) await insertJob(tx, job);
    const addresses = [
      ...(customer.address === undefined ? [] : readingsOf(customer.address, settings)),
      ...links.map(({ address }) => address),
      ...erased.flatMap(({ contact }) => contact.phone ?? []),
    ];
    return { erased, wasListed: await forgetListedAddresses(tx, { channel, region: settings?.region, addresses }) };
  });
  if (erased.length === 0 && !wasListed) return false;

  // An owner on another node drops it when it next tries to change the conversation.
  for (const { id } of erased) {
    const owned = conversations.owned.get(id);
    if (owned) conversations.drop(owned);
  }
  db.truncateWal();
  jobsChanged.next();
  log.info({ channel, conversationIds: erased.map(({ id }) => id) }, 'customer erased');
  return true;
}

/** Follows each of the customer's current addresses to their other conversations. One given up may be a stranger's. */
async function lockAllOfCustomer(tx: Sql, name: string, channel: ChannelSettings | undefined, customer: Customer) {
  const addresses = new Set(customer.address === undefined ? [] : [customer.address]);
  const locked = new Map<number, StoredHolder>();
  const lock = async (id: number) => {
    const row = locked.has(id) ? undefined : await lockConversation(tx, id);
    if (!row) return;
    const holder = await loadHolder(tx, channel, row);
    locked.set(id, holder);
    for (const link of holder.links.filter(isCurrent)) addresses.add(link.address);
  };
  if (customer.conversationId !== undefined) await lock(customer.conversationId);
  for (const address of addresses) {
    for (const { row } of (await findCustomer(tx, name, channel, address)).holders) await lock(row.id);
  }
  return [...locked.values()];
}

type DeleteUserDataJob = Extract<JobBody, { kind: 'delete-user-data' }>;

function deleteUserDataJobs(
  { channels, bots }: Services,
  { channel: name, userId, state }: Conversation,
): DeleteUserDataJob[] {
  const channel = channels.get(name)?.settings;
  const common = { kind: 'delete-user-data', userId, channelType: channel?.channelType ?? name } as const;
  const thread = state.threads.open;
  if (thread && bots.has(thread.bot))
    return [{ ...common, bot: thread.bot, thread: { id: thread.id, token: thread.token } }];
  // If the channel has been removed from the settings, its bot is unknown, so every bot is told.
  return (channel ? [channel.bot] : [...bots.keys()]).map((bot) => ({ ...common, bot }));
}
