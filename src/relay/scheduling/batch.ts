const MAX_MESSAGES = 5;
const MAX_MS = 1000;

/**
 * A conversation with a backlog keeps its slot for a few quick messages, since one transaction can then finish one
 * and begin the next. Call the returned function after each: it says whether another may follow in this step.
 */
export function startBatch(): () => boolean {
  const endsAt = performance.now() + MAX_MS;
  let moved = 0;
  return () => ++moved < MAX_MESSAGES && performance.now() < endsAt;
}
