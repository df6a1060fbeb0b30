import type { Conversation } from '../../store/conversations.js';
import type { Transaction } from '../../store/sql.js';
import type { Turn, TurnRequest } from '../scheduling/pacer.js';

/** Says which node owns a conversation: the only node on SQLite, and one that holds a lease on PostgreSQL. */
export interface Ownership {
  /** This node's id in the `owner` column. */
  readonly node: string;
  holdsLease(node: string): boolean;
  /** Whether this node may claim conversations that have no owner, or one whose thread is with this bot. */
  canClaim(bot?: string): boolean;

  /** Call in a transaction that queues work. If another node owns the conversation, it stores a flag for that node. */
  flagForOwner(tx: Transaction, conversation: Conversation): Promise<void> | undefined;
  /** Call after that commit, so that the owner need not wait for its next check of the flags. */
  notifyOwner(conversation: Conversation): void;
  /** Schedules a reload of the cached copy. For a commit that reported a failure, but may have succeeded. */
  markStale(conversationId: number): void;

  /** Asks for the next turn under a send rate that all nodes share. */
  requestSendTurn(name: string, request: TurnRequest): Promise<Turn>;
}
