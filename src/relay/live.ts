import type { Conversation } from '../store/conversations.js';
import type { Channel } from './services.js';

/** A conversation that this node owns. The store has the truth; this is a copy to plan by, and notes that may be lost. */
export class Live {
  /** The node no longer owns it. */
  gone = false;
  /** When the thread was last read, and the factor that spreads idle reads. */
  readAt = 0;
  jitter = 1;
  /** Present only while more than the routine reads is owed. */
  errand: Errand | undefined;
  /** A booked moment within the channel's send rate. */
  sendAt: number | undefined;

  constructor(
    public conversation: Conversation,
    readonly channel: Channel,
    /** The name that this node had when it took the conversation. */
    readonly owner: string,
  ) {}

  get id(): number {
    return this.conversation.id;
  }
}

export interface Errand {
  /** When to read: ahead of the routine, or after failures in its place. */
  at: number;
  /** Further looks, should that read find no reply. */
  looks: number;
  /** Reads that have failed in a row. */
  failures?: number;
  /** The service has asked us to wait until then. */
  notBefore?: number;
}
