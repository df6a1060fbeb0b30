import type { Conversation, ConversationState } from '../../store/conversations.js';
import type { Channel } from '../runtime/services.js';

/** As much of a conversation as it takes to plan its next step. */
export interface Outline extends Pick<Conversation, 'id' | 'business' | 'userId' | 'contact' | 'version'> {
  state: Pick<ConversationState, 'thread' | 'closing' | 'awaitedReceipt'> & { postEchoed: boolean };
}

export function outlineOf({ id, business, userId, contact, version, state }: Conversation): Outline {
  const { closing, awaitedReceipt, post } = state;
  const thread = state.thread?.postIds ? { ...state.thread, postIds: undefined } : state.thread;
  const postEchoed = post?.echoed ?? false;
  return { id, business, userId, contact, version, state: { thread, closing, awaitedReceipt, postEchoed } };
}

/** A conversation that this node owns. The store has the truth; this is an outline, and notes that may be lost. */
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
    public conversation: Outline,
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
