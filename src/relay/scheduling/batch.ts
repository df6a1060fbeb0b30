const MAX_MESSAGES = 5;
const MAX_MS = 1000;

/**
 * A conversation with a backlog keeps its place for a few quick messages, since the transaction that settles one can
 * then open the next. The function given says, after each, whether another may follow before others have their turn.
 */
export function startRun(): () => boolean {
  const endsAt = Date.now() + MAX_MS;
  let moved = 0;
  return () => ++moved < MAX_MESSAGES && Date.now() < endsAt;
}
