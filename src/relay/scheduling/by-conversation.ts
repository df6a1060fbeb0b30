import type { Message } from '../../store/message-model.js';

/** Enough to share commits, and few enough to leave PostgreSQL connections for webhooks. */
const AT_ONCE = 5;

/** Works through messages, each conversation's in order and several conversations at once. */
export async function byConversation(messages: Message[], work: (message: Message) => Promise<void>): Promise<void> {
  const lanes = Array.from({ length: AT_ONCE }, (_, lane) =>
    messages.filter(({ conversationId }) => conversationId % AT_ONCE === lane),
  );
  const running = lanes.map(async (lane) => {
    for (const message of lane) await work(message);
  });
  // A failure is passed on only once nothing is under way.
  await Promise.allSettled(running);
  await Promise.all(running);
}
