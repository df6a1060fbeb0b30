import type { Thread, Threads } from '../../store/conversation-state.js';
import type { StoredInbound } from '../../store/message-model.js';

/** The thread that a message is posted to: the open one, unless it answers a question that came after an ending. */
export function destinationOf({ open, ended }: Threads, { progress }: StoredInbound): Thread | undefined {
  const origin = progress.answered?.origin;
  return (origin === undefined ? undefined : ended?.findLast(({ lateIds }) => lateIds?.includes(origin))) ?? open;
}

/** True for an activity whose own thread has ended, and for one that is not worth a thread when none is open. */
export function isObsolete({ body }: StoredInbound, open: Pick<Thread, 'id'> | undefined): boolean {
  if (body.from === 'relay')
    return body.thread === undefined ? body.input.type === 'endOfConversation' && !open : body.thread !== open?.id;
  // The customer only takes something back. A new thread would put that in an agent's queue, and greet them.
  const { content } = body;
  return (
    !open &&
    (content.type === 'unfollow' || content.type === 'delete' || (content.type === 'reaction' && !content.emoji))
  );
}
