import { asRetryable, type CallFailure } from '../../directline/errors.js';
import type { Thread } from '../../store/conversation-state.js';
import { headOfQueue } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { OwnedConversation, PendingRead } from '../conversation/owned.js';
import { forgetThread, markThreadActive, queueEnd, replaceToken } from '../conversation/threads.js';
import type { Bot } from '../runtime/bots.js';
import type { Services } from '../runtime/services.js';
import { retryDelay, SECOND } from '../runtime/timing.js';
import type { Release, Semaphore } from '../scheduling/semaphore.js';
import type { Priority } from '../scheduling/waiters.js';
import { NOW, type NextRun, type Worker, type WorkQueue } from '../scheduling/work-queue.js';
import { EndedReads } from './ended-reads.js';
import { isIdle, nextIdleRead, pollInterval } from './polling.js';
import { readThread } from './read-thread.js';
import { Retries } from './retries.js';
import { Streams } from './streams.js';

/** Decides when each thread is read, refreshes its token, and ends it after `endAfter` of silence. */
export class Reader implements Worker<OwnedConversation> {
  readonly #queue: WorkQueue<OwnedConversation>;
  readonly #streams: Streams;
  readonly #firstUrls = new WeakMap<OwnedConversation, { threadId: string; url: string | undefined }>();
  readonly #ended: EndedReads;
  readonly #refreshRetries: Retries;

  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
    createQueue: (worker: Worker<OwnedConversation>) => WorkQueue<OwnedConversation>,
    onTyping: (owned: OwnedConversation) => void,
  ) {
    this.#queue = createQueue(this);
    this.#ended = new EndedReads(services, conversations);
    this.#refreshRetries = new Retries(services, 'token not refreshed; will try again');
    this.#streams = new Streams(services, {
      onNotification: (owned, rereads, urgent) => this.#readSoon(owned, rereads, urgent),
      onClosed: (owned) => this.plan(owned),
      onTyping,
    });
  }

  /** Opens or closes the stream, and schedules the next read, as the conversation's state requires. */
  plan(owned: OwnedConversation): void {
    const next = this.#planNext(owned);
    if (next !== undefined) this.#queue.wake(owned, next);
  }

  forget(owned: OwnedConversation): void {
    this.#streams.unsubscribe(owned);
  }

  stop(): void {
    this.#streams.unsubscribeAll();
  }

  threadStarted(owned: OwnedConversation, threadId: string, url: string | undefined): void {
    owned.readAt = Date.now();
    owned.pendingRead = undefined;
    this.#firstUrls.set(owned, { threadId, url });
    // What was said in the thread before goes to the customer ahead of the new thread's replies.
    const before = owned.summary.threads.ended?.at(-1);
    if (before) this.#ended.readSoon(owned, before.id);
  }

  postReturned(owned: OwnedConversation, threadId: string, postedAt: number): void {
    if (owned.summary.threads.ended?.some(({ id }) => id === threadId)) {
      this.#ended.readSoon(owned, threadId);
      this.plan(owned);
      return;
    }
    // A stream that has announced a reply since this post began is working, and will announce any further ones.
    const subscription = this.#streams.get(owned);
    const hasAnnounced =
      subscription?.open && subscription.notifiedAt >= postedAt && subscription.notifiedAt <= Date.now();
    if (!hasAnnounced) this.#readSoon(owned, 1, owned.customerIsWaiting);
  }

  /** Reads a thread to its end, now. If it does not get there, gives the time to try again. */
  async readToEnd(owned: OwnedConversation, thread: Thread | undefined, releaseSlot: Release): Promise<NextRun> {
    const bot = this.#botOf(thread);
    if (!thread || !bot) return undefined;
    const { notBefore = NOW } = owned.pendingRead ?? {};
    if (notBefore > Date.now() && !clockWasSetBack(owned)) return notBefore;
    const { failure, more } = await readThread(this.services, this.conversations, owned, bot, thread.id, releaseSlot);
    if (more) return NOW;
    return failure && this.#backOff(owned, failure).at;
  }

  semaphoreFor(owned: OwnedConversation): Semaphore {
    const thread = owned.summary.threads.open;
    const bot = this.#botOf(thread) ?? owned.channel.bot;
    const isLive = thread !== undefined && !isIdle(thread, bot.settings, Date.now());
    return isLive || this.priorityOf(owned) === 'high' ? bot.reads : bot.idleReads;
  }

  /** First a read that is known to be worth making, then the poll of a customer who has just written, then all else. */
  priorityOf(owned: OwnedConversation): Priority {
    const { open } = owned.summary.threads;
    if ((open && owned.pendingRead?.urgent === true) || this.#ended.isAwaited(owned)) return 'high';
    return open && owned.wroteRecently ? 'normal' : 'low';
  }

  async step(owned: OwnedConversation, releaseSlot: Release): Promise<NextRun> {
    const now = Date.now();
    const { open: thread, ended } = owned.summary.threads;
    if (ended) await this.#ended.readDue(owned, releaseSlot);
    for (const each of [thread, ...(owned.summary.threads.ended ?? [])])
      if (each && this.#refreshAt(owned, each) <= now) await this.#refreshToken(owned, each);

    const bot = this.#botOf(thread);
    if (thread && bot && this.#nextReadAt(owned, thread, bot, now) <= now)
      await this.#read(owned, thread, bot, releaseSlot);
    return this.#planNext(owned);
  }

  async #read(owned: OwnedConversation, thread: Thread, bot: Bot, releaseSlot: Release): Promise<void> {
    const { services, conversations } = this;
    const { pendingRead } = owned;
    owned.pendingRead = undefined;
    owned.readAt = Date.now();
    owned.jitter = 0.9 + Math.random() / 5;
    const subscription = this.#streams.get(owned);
    const reading = readThread(services, conversations, owned, bot, thread.id, releaseSlot, subscription);
    const { failure, caughtUp, more } = await reading.catch((error: unknown) => {
      // The step will be run again, and this read is still pending.
      owned.pendingRead ??= { ...pendingRead, at: NOW, rereads: pendingRead?.rereads ?? 0 };
      throw error;
    });
    if (failure) {
      const retry = this.#backOff(owned, failure, pendingRead?.failures);
      retry.urgent = pendingRead?.urgent;
      // A failure must not make an idle conversation be read more often than usual, unless a reply is known to wait.
      if (!retry.urgent && isIdle(thread, bot.settings, Date.now())) {
        retry.at = Math.max(retry.at, Date.now() + bot.settings.poll.idleInterval * owned.jitter);
      }
      return;
    }

    if (more) {
      owned.pendingRead = { at: NOW, rereads: pendingRead?.rereads ?? 0, urgent: pendingRead?.urgent };
      return;
    }
    // Notifications that came during the read need no further one, if it returned their activities.
    if (caughtUp && subscription?.announced.size === 0) owned.pendingRead = undefined;
    else if (pendingRead?.rereads)
      owned.pendingRead ??= {
        at: Date.now() + services.timing.rereadDelay,
        rereads: pendingRead.rereads - 1,
        urgent: pendingRead.urgent && (subscription?.announced.size ?? 0) > 0,
      };
    if (!owned.pendingRead) subscription?.announced.clear();
    await this.#endIfSilent(owned, bot);
  }

  async #endIfSilent(owned: OwnedConversation, bot: Bot): Promise<void> {
    const current = owned.summary.threads.open;
    if (current && !current.endQueued && owned.readAt >= current.activeAt + bot.settings.endAfter) {
      await this.conversations.updateAsOwner(owned, async (update) => {
        const thread = update.state.threads.open;
        if (thread?.activeAt !== current.activeAt) return;
        // The customer has just written, though it is not posted yet.
        if (await headOfQueue(update.tx, owned.id, 'in')) markThreadActive(update, thread.id);
        else await queueEnd(update, 'idle');
      });
    }
  }

  async #refreshToken(owned: OwnedConversation, thread: Thread): Promise<void> {
    const { id, token } = thread;
    const bot = this.#botOf(thread);
    if (!token || !bot) return;
    const outcome = bot.health.record('refresh', await bot.client.refresh(token));
    if (outcome.kind !== 'ok' && outcome.kind !== 'gone') {
      this.#refreshRetries.failed(owned, id, outcome);
      return;
    }
    this.#refreshRetries.succeeded(owned, id);
    await this.conversations.updateAsOwnerWithRetry(owned, async (update) => {
      if (outcome.kind === 'gone') await forgetThread(update, id);
      else replaceToken(update, id, outcome.token);
    });
  }

  #readSoon(owned: OwnedConversation, rereads: number, urgent: boolean): void {
    const pendingRead = (owned.pendingRead ??= { at: NOW, rereads });
    pendingRead.at = NOW;
    if (urgent) pendingRead.urgent = true;
    pendingRead.rereads = Math.max(rereads, pendingRead.rereads);
    this.plan(owned);
  }

  #backOff(
    owned: OwnedConversation,
    failure: CallFailure,
    earlierFailures = owned.pendingRead?.failures ?? 0,
  ): PendingRead {
    const failures = earlierFailures + 1;
    const at = Date.now() + retryDelay(asRetryable(failure), failures, this.services.timing);
    const mustWait = failure.kind === 'unauthorized' || (failure.kind === 'retry' && failure.afterMs !== undefined);
    owned.pendingRead = { at, failures, rereads: 0, notBefore: mustWait ? at : undefined };
    const fields = { channel: owned.channel.settings.name, conversationId: owned.id, failures, cause: failure.cause };
    this.services.log[failures === 1 ? 'warn' : 'debug'](fields, 'read failed; will try again');
    return owned.pendingRead;
  }

  #planNext(owned: OwnedConversation): NextRun {
    if (owned.dropped) return undefined;
    const now = Date.now();
    const { open: thread, ended: endedThreads = [] } = owned.summary.threads;
    const bot = this.#botOf(thread);
    const times = endedThreads.flatMap((ended) => [this.#ended.dueAt(owned, ended), this.#refreshAt(owned, ended)]);
    if (thread && bot && !isIdle(thread, bot.settings, now)) this.#subscribe(owned, thread, bot);
    else this.#streams.unsubscribe(owned);
    if (thread && bot) {
      times.push(this.#nextReadAt(owned, thread, bot, now), this.#refreshAt(owned, thread));
      if (this.#streams.get(owned)) times.push(thread.activeAt + bot.settings.poll.idleAfter);
    }
    return times.some(Number.isFinite) ? Math.min(...times) : undefined;
  }

  #subscribe(owned: OwnedConversation, thread: Thread, bot: Bot): void {
    const first = this.#firstUrls.get(owned);
    const url = first?.threadId === thread.id ? first.url : undefined;
    if (url !== undefined) this.#firstUrls.delete(owned);
    this.#streams.subscribe(owned, bot, thread.id, url);
  }

  #nextReadAt(owned: OwnedConversation, thread: Thread, { settings }: Bot, now: number): number {
    const { pendingRead } = owned;
    if (clockWasSetBack(owned)) return NOW;
    if (pendingRead?.failures) return Math.max(pendingRead.at, pendingRead.notBefore ?? NOW);

    const period = pollInterval(thread, settings, this.#streams.get(owned)?.open ?? false, now);
    const idle = isIdle(thread, settings, now);
    // Just after a start or a hand-over, idle conversations are spread over their whole period.
    if (idle && owned.readAt === 0) owned.readAt = now - Math.round(Math.random() * period);
    const pollAt = idle ? nextIdleRead(owned.readAt, period, owned.jitter) : owned.readAt + period;
    const endsAt = thread.activeAt + settings.endAfter;
    return Math.min(pollAt, pendingRead?.at ?? Infinity, thread.endQueued ? Infinity : endsAt);
  }

  /** A bot may have been given a secret since the thread began, and then the token is of no more use. */
  #refreshAt(owned: OwnedConversation, thread: Thread): number {
    const bot = this.#botOf(thread);
    if (!thread.token || !bot || bot.settings.secret) return Infinity;
    const { refreshAt, expiresAt } = thread.token;
    // It is due halfway through its life. If more than all of that seems left, the clock has been set back.
    const isFromFuture = refreshAt - Date.now() > expiresAt - refreshAt + SECOND;
    return Math.max(isFromFuture ? NOW : refreshAt, this.#refreshRetries.at(owned, thread.id));
  }

  #botOf(thread: Thread | undefined): Bot | undefined {
    return thread && this.services.bots.get(thread.bot);
  }
}

/** The times that were planned with the last read are then too late by as much. */
const clockWasSetBack = (owned: OwnedConversation) => owned.readAt > Date.now();
