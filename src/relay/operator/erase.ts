import type { ChannelSettings } from '../../config/settings.js';
import { isCurrent } from '../../identity/links.js';
import { lockConversation, toConversation, type Conversation } from '../../store/conversations.js';
import { eraseConversation } from '../../store/erasure.js';
import { insertJob, type JobBody } from '../../store/jobs.js';
import { forgetListedAddresses } from '../../store/lists.js';
import type { Sql } from '../../store/sql.js';
import type { Services } from '../runtime/services.js';
import type { OperatorContext } from './context.js';
import { findCustomer, readingsOf } from './find-customer.js';
import { RefusedError, requireChannel } from './refused.js';

/** Removes a customer from the store and has the bot told. The channel need not be in the settings any more. */
export async function eraseCustomer(context: OperatorContext, channel: string, address: string): Promise<void> {
  const { services, conversations } = context;
  const { db, log, jobsChanged } = services;
  const settings = services.channels.get(channel)?.settings;
  const { erased, wasListed } = await db.write(async (tx) => {
    const { erased, addresses } = await lockAllOfCustomer(tx, channel, settings, address);
    for (const conversation of erased) await eraseConversation(tx, conversation);
    // A bot keeps its data by user, so it is told once for each id that it knows the customer by.
    const jobs = erased.toReversed().flatMap((conversation) => deleteUserDataJobs(services, conversation));
    for (const job of new Map(jobs.map((job) => [`${job.bot} ${job.userId}`, job])).values()) await insertJob(tx, job);
    return { erased, wasListed: await forgetListedAddresses(tx, { channel, region: settings?.region, addresses }) };
  });
  if (erased.length === 0 && !wasListed) {
    requireChannel(services, channel, 'missing');
    throw new RefusedError(
      'missing',
      'address',
      'Nothing is stored under this address. Give a number with its country code, and on Twilio with its prefix.',
    );
  }

  // An owner on another node drops it when it next tries to change the conversation.
  for (const { id } of erased) {
    const owned = conversations.owned.get(id);
    if (owned) conversations.drop(owned);
  }
  db.truncateWal();
  jobsChanged.next();
  log.info({ channel, conversationIds: erased.map(({ id }) => id) }, 'customer erased');
}

/** Follows each of the customer's current addresses to their other conversations. One given up may be a stranger's. */
async function lockAllOfCustomer(tx: Sql, name: string, channel: ChannelSettings | undefined, address: string) {
  const current = new Set([address]);
  const addresses = readingsOf(address, channel);
  const erased = new Map<number, Conversation>();
  for (const known of current) {
    for (const { row, links, conversation } of (await findCustomer(tx, name, channel, known)).holders) {
      const locked = erased.has(row.id) ? undefined : await lockConversation(tx, row.id);
      if (!locked) continue;
      erased.set(row.id, toConversation(locked));
      for (const link of links.filter(isCurrent)) current.add(link.address);
      addresses.push(...links.map((link) => link.address), conversation.contact.phone ?? address);
    }
  }
  return { erased: [...erased.values()], addresses };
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
