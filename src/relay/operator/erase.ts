import type { Conversation } from '../../store/conversations.js';
import { eraseConversation, forgetListedAddress, lockAllOfCustomer } from '../../store/erasure.js';
import { insertJob, type JobBody } from '../../store/jobs.js';
import type { Services } from '../runtime/services.js';
import type { OperatorContext } from './context.js';
import { RefusedError, requireChannel } from './refused.js';

/** Removes a customer from the store and has the bot told. The channel need not be in the settings any more. */
export async function eraseCustomer(context: OperatorContext, channel: string, address: string): Promise<void> {
  const { services, conversations } = context;
  const { db, log, jobsChanged } = services;
  const { erased, wasListed } = await db.write(async (tx) => {
    const erased = await lockAllOfCustomer(tx, channel, address);
    for (const conversation of erased) await eraseConversation(tx, conversation);
    // A bot keeps its data by user, so it is told once for each id that it knows the customer by.
    const jobs = erased.toReversed().flatMap((conversation) => deleteUserDataJobs(services, conversation));
    for (const job of new Map(jobs.map((job) => [`${job.bot} ${job.userId}`, job])).values()) await insertJob(tx, job);
    return { erased, wasListed: await forgetListedAddress(tx, channel, address) };
  });
  if (erased.length === 0 && !wasListed) {
    requireChannel(services, channel, 'missing');
    throw new RefusedError('missing', 'address', 'Nothing is stored under this address. Give it as the provider does.');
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
