import type { OwnedConversation } from '../conversation/owned.js';
import type { Worker } from '../scheduling/work-queue.js';

/** Posts what customers wrote ahead of inboxes that hold only events, such as a campaign's or a mass ending's. */
export function customersFirst(poster: Worker<OwnedConversation>): Worker<OwnedConversation> {
  return {
    semaphoreFor: (owned) => poster.semaphoreFor(owned),
    priorityOf: (owned) => (owned.customerIsWaiting ? 'high' : 'normal'),
    async step(owned, releaseSlot) {
      const { lastMessageId } = owned.summary.contact;
      const next = await poster.step(owned, releaseSlot);
      if (next === undefined) owned.postedUpTo = lastMessageId;
      return next;
    },
  };
}
