import type { Conversation } from '../../store/conversations.js';
import type { Transaction } from '../../store/sql.js';
import type { Conversations } from './conversations.js';
import type { Live } from './owned.js';

/** Decides which node looks after which conversation: trivially on SQLite, by leases on PostgreSQL. */
export interface Ownership {
  /** This node's name in the `owner` column. */
  readonly node: string;
  holdsLease(node: string): boolean;
  /** This node's name, if it is taking on conversations. */
  volunteer(): string | undefined;

  /** Within a transaction that gave a conversation work: makes sure that an owner elsewhere will find out. */
  flagForOwner(tx: Transaction, conversation: Conversation): Promise<void> | undefined;
  /** After that commit: makes it find out now. */
  wakeOwnerOf(conversation: Conversation): void;
  /** A change to this conversation failed as it was being committed, and may have gone through all the same. */
  doubt(conversationId: number): void;

  /** Books the next free moment of a send rate, and gives the wait for it in milliseconds. */
  bookSendSlot(name: string, spacingMs: number): Promise<number>;

  /** Takes up conversations, in the background, so that a start does not wait for them. */
  start(conversations: Conversations, isBusy: (live: Live) => boolean): Promise<void>;
  /** Hands everything over. `callsEnded` resolves when no conversation is busy any more. */
  stop(callsEnded: Promise<unknown>): Promise<void>;
}
