import type { Conversation } from '../../store/conversations.js';
import { eraseConversation, forgetListedAddress, lockAllOfCustomer } from '../../store/erasure.js';
import { insertJob, type JobBody } from '../../store/jobs.js';
import type { Processor } from '../processor.js';
import type { Services } from '../runtime/services.js';
import { channelNamed, RefusedError } from './refused.js';

/** Removes a customer from the store and has the bot told. It also works on a channel that is gone from the settings. */
export async function eraseCustomer(processor: Processor, channel: string, address: string): Promise<void> {
  const { services, conversations } = processor;
  const { db, log, jobCues } = services;
  const { erased, wasListed } = await db.write(async (tx) => {
    const erased = await lockAllOfCustomer(tx, channel, address);
    for (const conversation of erased) await eraseConversation(tx, conversation);
    // A bot keeps its data by user, so it is told once for each id that it knows the customer by.
    const notices = erased.toReversed().flatMap((conversation) => noticesFor(services, conversation));
    for (const notice of new Map(notices.map((job) => [`${job.bot} ${job.userId}`, job])).values())
      await insertJob(tx, notice);
    return { erased, wasListed: await forgetListedAddress(tx, channel, address) };
  });
  if (erased.length === 0 && !wasListed) {
    channelNamed(services, channel, 'missing');
    throw new RefusedError('missing', 'address', 'Nothing is stored under this address. Give it as the provider does.');
  }

  // An owner on another node lets go when it next tries to change the conversation.
  for (const { id } of erased) {
    const live = conversations.owned.get(id);
    if (live) conversations.drop(live);
  }
  db.truncateLog();
  jobCues.next();
  log.info({ channel, conversationIds: erased.map(({ id }) => id) }, 'customer erased');
}

type Notice = Extract<JobBody, { kind: 'delete-user-data' }>;

function noticesFor({ channels, bots }: Services, { channel: name, userId, state }: Conversation): Notice[] {
  const channel = channels.get(name)?.settings;
  const common = { kind: 'delete-user-data', userId, channelType: channel?.channelType ?? name } as const;
  const { thread } = state;
  if (thread && bots.has(thread.bot))
    return [{ ...common, bot: thread.bot, thread: { id: thread.id, token: thread.token } }];
  // Nothing says which bot a channel that is gone had led to.
  return (channel ? [channel.bot] : [...bots.keys()]).map((bot) => ({ ...common, bot }));
}
