/** Enough to share commits, and few enough to leave PostgreSQL connections for webhooks. */
const CONCURRENCY = 5;

/** Works through messages, each conversation's in order and several conversations at once. */
export async function forEachByConversation<Item extends { conversationId: number }>(
  messages: Item[],
  work: (message: Item) => Promise<void>,
): Promise<void> {
  const partitions = Array.from({ length: CONCURRENCY }, (_, partition) =>
    messages.filter(({ conversationId }) => conversationId % CONCURRENCY === partition),
  );
  const running = partitions.map(async (partition) => {
    for (const message of partition) await work(message);
  });
  // A failure is thrown only once nothing is running any more.
  await Promise.allSettled(running);
  await Promise.all(running);
}
