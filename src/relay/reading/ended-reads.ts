import type { CallFailure } from '../../directline/errors.js';
import type { EndedThread } from '../../store/conversation-state.js';
import type { Conversations } from '../conversation/conversations.js';
import type { OwnedConversation } from '../conversation/owned.js';
import { retireThread } from '../conversation/threads.js';
import type { Services } from '../runtime/services.js';
import { toMonotonic, toWallTime } from '../scheduling/clock.js';
import type { Release } from '../scheduling/semaphore.js';
import { NOW } from '../scheduling/work-queue.js';
import { endedPollInterval } from './polling.js';
import { readThread } from './read-thread.js';
import { Retries } from './retries.js';

/** Polls ended threads, without a socket, until their final read. A survey or an agent's last word can follow the end. */
export class EndedReads {
  /** When each thread was last read, by its id. One that is missing counts from its last activity. */
  readonly #readAt = new WeakMap<OwnedConversation, Map<string, number>>();
  /** Each thread's `lastReadAt`, and what that was on the monotonic clock when this node first saw it. */
  readonly #deadlines = new WeakMap<OwnedConversation, Map<string, { wall: number; monotonic: number }>>();
  /** The bot's count of good calls when a thread was last refused, until that count shows that it alone is barred. */
  readonly #refusals = new WeakMap<OwnedConversation, Map<string, number | 'barred'>>();
  readonly #retries: Retries;

  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
  ) {
    this.#retries = new Retries(services, 'last read failed; will try again');
  }

  dueAt(owned: OwnedConversation, thread: EndedThread): number {
    if (!this.services.bots.has(thread.bot)) return Infinity;
    if (thread.answerBy !== undefined) return thread.answerBy;
    const readAt = this.#readAt.get(owned)?.get(thread.id) ?? thread.activeAt;
    // A read in the future was made before the clock was set back.
    const pollAt =
      readAt > Date.now() ? NOW : readAt + endedPollInterval(readAt - thread.activeAt, this.services.timing);
    return Math.max(Math.min(pollAt, this.#lastReadAt(owned, thread)), this.#retries.at(owned, thread.id));
  }

  readSoon(owned: OwnedConversation, threadId: string): void {
    this.#setReadAt(owned, threadId, NOW);
  }

  /** Whether `readSoon` has asked for a read that is yet to be made. */
  isAwaited(owned: OwnedConversation): boolean {
    return owned.summary.threads.ended?.some(({ id }) => this.#readAt.get(owned)?.get(id) === NOW) ?? false;
  }

  async readDue(owned: OwnedConversation, releaseSlot: Release): Promise<void> {
    for (const thread of owned.summary.threads.ended ?? []) {
      const now = Date.now();
      if (this.dueAt(owned, thread) > now) continue;
      if (thread.answerBy === undefined && (await this.#read(owned, thread, releaseSlot))) continue;
      if (now < this.#lastReadAt(owned, thread) || owned.dropped) continue;
      await this.conversations.updateAsOwner(owned, (update) => retireThread(update, thread.id, now));
      this.#readAt.get(owned)?.delete(thread.id);
      this.#deadlines.get(owned)?.delete(thread.id);
      this.#refusals.get(owned)?.delete(thread.id);
    }
  }

  /** A clock that is set forward must not cut the reading short, or a late reply would be lost. */
  #lastReadAt(owned: OwnedConversation, { id, lastReadAt, answerBy }: EndedThread): number {
    if (answerBy !== undefined) return lastReadAt;
    const deadlines = this.#deadlines.get(owned);
    const known = deadlines?.get(id);
    if (known?.wall === lastReadAt) return Math.max(lastReadAt, toWallTime(known.monotonic));
    const deadline = { wall: lastReadAt, monotonic: toMonotonic(lastReadAt) };
    this.#deadlines.set(owned, (deadlines ?? new Map<string, typeof deadline>()).set(id, deadline));
    return lastReadAt;
  }

  async #read(owned: OwnedConversation, thread: EndedThread, releaseSlot: Release): Promise<CallFailure | undefined> {
    const bot = this.services.bots.get(thread.bot);
    if (!bot) return undefined;
    this.#setReadAt(owned, thread.id, Date.now());
    const { failure } = await readThread(this.services, this.conversations, owned, bot, thread.id, releaseSlot);
    if (failure?.kind !== 'unauthorized') this.#refusals.get(owned)?.delete(thread.id);
    else if (this.#isBarred(owned, thread.id, bot.health.successes) && Date.now() >= thread.lastReadAt) {
      this.services.log.warn({ conversationId: owned.id, cause: failure.cause }, 'last read refused; given up');
      return undefined;
    }
    if (failure) this.#retries.failed(owned, thread.id, failure);
    else this.#retries.succeeded(owned, thread.id);
    return failure;
  }

  /** Call for each refusal. Other calls that worked between two of them show that the credentials are good. */
  #isBarred(owned: OwnedConversation, threadId: string, successes: number): boolean {
    const refusals = this.#refusals.get(owned) ?? new Map<string, number | 'barred'>();
    const isBarred = (refusals.get(threadId) ?? successes) !== successes;
    this.#refusals.set(owned, refusals.set(threadId, isBarred ? 'barred' : successes));
    return isBarred;
  }

  #setReadAt(owned: OwnedConversation, threadId: string, at: number): void {
    this.#readAt.set(owned, (this.#readAt.get(owned) ?? new Map<string, number>()).set(threadId, at));
  }
}
