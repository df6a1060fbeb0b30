import type { Conversations } from '../conversation/conversations.js';
import type { OwnedConversation } from '../conversation/owned.js';
import type { Ownership } from '../conversation/ownership.js';

/** Fills a node's cache with the conversations that it owns, and gives them up when the node stops. */
export interface OwnershipManager extends Ownership {
  /** Adopts conversations in the background, so that a start does not wait for them. */
  start(conversations: Conversations, isBusy: (owned: OwnedConversation) => boolean): Promise<void>;
  /** Hands every conversation over. `callsEnded` resolves when none is busy any more. */
  stop(callsEnded: Promise<unknown>): Promise<void>;
}
