import { asRetryable, type CallFailure } from '../../directline/errors.js';
import type { Thread } from '../../store/conversations.js';
import { headOfQueue } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import type { Errand, Live } from '../conversation/owned.js';
import { findThread, forgetThread, queueEnd } from '../conversation/threads.js';
import type { Bot, Services } from '../runtime/services.js';
import { waitAfter } from '../runtime/timing.js';
import type { Leave, Pool } from '../scheduling/semaphore.js';
import { NOW, type Lane, type Next, type Worker } from '../scheduling/work-queue.js';
import { isIdle, nextIdleRead, readPeriod } from './polling.js';
import { readThread } from './read-thread.js';
import { Doorbells } from './streams.js';

type Retries = WeakMap<Live, { at: number; failures: number }>;

/** Decides when each conversation is read, and keeps its token fresh. */
export class Reader implements Worker<Live> {
  readonly #lane: Lane<Live>;
  readonly #doorbells: Doorbells;
  readonly #firstUrls = new WeakMap<Live, { threadId: string; url: string | undefined }>();
  /** Each has a back-off of its own, so that neither holds up the open thread's reads. */
  readonly #refreshRetries: Retries = new WeakMap();
  readonly #lastReadRetries: Retries = new WeakMap();

  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
    makeLane: (worker: Worker<Live>) => Lane<Live>,
    typing: (live: Live) => void,
  ) {
    this.#lane = makeLane(this);
    this.#doorbells = new Doorbells(services, {
      ring: (live, looks) => this.#readSoon(live, looks),
      replan: (live) => this.plan(live),
      typing,
    });
  }

  /** Brings the socket and the next read in line with the conversation's state. */
  plan(live: Live): void {
    const next = this.#next(live);
    if (next !== undefined) this.#lane.wake(live, next);
  }

  forget(live: Live): void {
    this.#doorbells.remove(live);
  }

  stop(): void {
    this.#doorbells.removeAll();
  }

  threadStarted(live: Live, threadId: string, url: string | undefined): void {
    live.readAt = Date.now();
    live.errand = undefined;
    this.#firstUrls.set(live, { threadId, url });
  }

  postReturned(live: Live, postedAt: number): void {
    // A socket that has rung during this very turn is working, and will ring for whatever follows.
    const bell = this.#doorbells.of(live);
    if (!bell?.open || bell.rangAt < postedAt) this.#readSoon(live, 1);
  }

  /** Reads the open thread to its end, now. If that fails, gives the time to try again. */
  async readToEnd(live: Live, leave: Leave): Promise<Next> {
    const { thread } = live.conversation.state;
    const bot = this.#botOf(thread);
    if (!thread || !bot) return undefined;
    const { notBefore = NOW } = live.errand ?? {};
    if (notBefore > Date.now()) return notBefore;
    const { fault } = await readThread(this.services, this.conversations, live, bot, thread.id, leave);
    return fault && this.#backOff(live, fault).at;
  }

  poolFor(live: Live): Pool {
    const { thread } = live.conversation.state;
    const bot = this.#botOf(thread) ?? live.channel.bot;
    return thread && isIdle(thread, bot.settings, Date.now()) ? bot.idleReads : bot.reads;
  }

  async step(live: Live, leave: Leave): Promise<Next> {
    const now = Date.now();
    const { thread, closing = [] } = live.conversation.state;
    for (const ended of closing) if (this.#lastReadAt(live, ended) <= now) await this.#readLastTime(live, ended, leave);

    const bot = this.#botOf(thread);
    if (thread && bot && this.#refreshAt(live, thread, bot) <= now) await this.#refreshToken(live, thread, bot);
    if (thread && bot && this.#readAt(live, thread, bot, now) <= now) await this.#read(live, thread, bot, leave);
    return this.#next(live);
  }

  async #read(live: Live, thread: Thread, bot: Bot, leave: Leave): Promise<void> {
    const { services, conversations } = this;
    const { errand } = live;
    live.errand = undefined;
    live.readAt = Date.now();
    live.jitter = 0.9 + Math.random() / 5;
    const bell = this.#doorbells.of(live);
    const reading = readThread(services, conversations, live, bot, thread.id, leave, bell);
    const { fault, shownByStream } = await reading.catch((error: unknown) => {
      // The step will be run again, and this read is still owed.
      live.errand ??= { ...errand, at: NOW, looks: errand?.looks ?? 0 };
      throw error;
    });
    if (fault) {
      const retry = this.#backOff(live, fault, errand?.failures);
      // An idle conversation is in no more hurry after a failure than before it.
      if (isIdle(thread, bot.settings, Date.now())) {
        retry.at = Math.max(retry.at, Date.now() + bot.settings.poll.idleInterval * live.jitter);
      }
      return;
    }

    // Rings that came during the read are answered if the read showed their activities.
    if (shownByStream && bell?.announced.size === 0) live.errand = undefined;
    else if (errand?.looks) live.errand ??= { at: Date.now() + services.timing.rereadDelay, looks: errand.looks - 1 };
    if (!live.errand) bell?.announced.clear();
    await this.#endIfSilent(live, bot);
  }

  async #endIfSilent(live: Live, bot: Bot): Promise<void> {
    const current = live.conversation.state.thread;
    if (current && !current.endQueued && live.readAt >= current.activeAt + bot.settings.endAfter) {
      await this.conversations.edit(live, async (edit) => {
        const { thread } = edit.state;
        if (thread?.activeAt !== current.activeAt) return;
        // The customer has just written, though it is not posted yet.
        if (await headOfQueue(edit.tx, live.id, 'in')) thread.activeAt = Date.now();
        else await queueEnd(edit, 'idle');
      });
    }
  }

  async #readLastTime(live: Live, ended: Thread, leave: Leave): Promise<void> {
    const bot = this.#botOf(ended);
    if (!bot) return;
    const { fault } = await readThread(this.services, this.conversations, live, bot, ended.id, leave);
    if (fault) {
      this.#putOff(this.#lastReadRetries, live, fault, 'last read failed; will try again');
      return;
    }
    this.#lastReadRetries.delete(live);
    if (!live.gone) await this.conversations.edit(live, (edit) => forgetThread(edit, ended.id));
  }

  async #refreshToken(live: Live, { id, token }: Thread, bot: Bot): Promise<void> {
    if (!token) return;
    const outcome = bot.health.record('refresh', await bot.client.refresh(token));
    if (outcome.kind !== 'ok' && outcome.kind !== 'gone') {
      this.#putOff(this.#refreshRetries, live, outcome, 'token not refreshed; will try again');
      return;
    }
    this.#refreshRetries.delete(live);
    await this.conversations.record(live, async (edit) => {
      const thread = findThread(edit.state, id);
      if (outcome.kind === 'gone') await forgetThread(edit, id);
      else if (thread) thread.token = outcome.token;
    });
  }

  #readSoon(live: Live, looks: number): void {
    const errand = (live.errand ??= { at: NOW, looks });
    errand.at = NOW;
    errand.looks = Math.max(looks, errand.looks);
    this.plan(live);
  }

  #backOff(live: Live, fault: CallFailure, earlierFailures = live.errand?.failures ?? 0): Errand {
    const failures = earlierFailures + 1;
    const at = this.#retryAt(fault, failures);
    const mustWait = fault.kind === 'unauthorized' || (fault.kind === 'retry' && fault.afterMs !== undefined);
    live.errand = { at, failures, looks: 0, notBefore: mustWait ? at : undefined };
    const fields = { channel: live.channel.settings.name, conversationId: live.id, failures, cause: fault.cause };
    this.services.log[failures === 1 ? 'warn' : 'debug'](fields, 'read failed; will try again');
    return live.errand;
  }

  #putOff(retries: Retries, live: Live, fault: CallFailure, message: string): void {
    const failures = (retries.get(live)?.failures ?? 0) + 1;
    retries.set(live, { failures, at: this.#retryAt(fault, failures) });
    this.services.log[failures === 1 ? 'warn' : 'debug']({ conversationId: live.id, cause: fault.cause }, message);
  }

  #retryAt(fault: CallFailure, failures: number): number {
    return Date.now() + waitAfter(asRetryable(fault), failures, this.services.timing);
  }

  #next(live: Live): Next {
    if (live.gone) return undefined;
    const now = Date.now();
    const { thread, closing = [] } = live.conversation.state;
    const bot = this.#botOf(thread);
    const times = closing.map((ended) => this.#lastReadAt(live, ended));
    if (thread && bot && !isIdle(thread, bot.settings, now)) this.#fitDoorbell(live, thread, bot);
    else this.#doorbells.remove(live);
    if (thread && bot) {
      times.push(this.#readAt(live, thread, bot, now), this.#refreshAt(live, thread, bot));
      if (this.#doorbells.of(live)) times.push(thread.activeAt + bot.settings.poll.idleAfter);
    }
    return times.some(Number.isFinite) ? Math.min(...times) : undefined;
  }

  #fitDoorbell(live: Live, thread: Thread, bot: Bot): void {
    const first = this.#firstUrls.get(live);
    const url = first?.threadId === thread.id ? first.url : undefined;
    if (url !== undefined) this.#firstUrls.delete(live);
    this.#doorbells.fitActivity(live, bot, thread.id, url);
  }

  #readAt(live: Live, thread: Thread, { settings }: Bot, now: number): number {
    const { errand } = live;
    if (errand?.failures) return Math.max(errand.at, errand.notBefore ?? NOW);

    const period = readPeriod(thread, settings, this.#doorbells.of(live)?.open ?? false, now);
    const idle = isIdle(thread, settings, now);
    // Just after a start or a hand-over, idle conversations are spread over their whole period.
    if (idle && live.readAt === 0) live.readAt = now - Math.round(Math.random() * period);
    const routine = idle ? nextIdleRead(live.readAt, period, live.jitter) : live.readAt + period;
    const endsAt = thread.activeAt + settings.endAfter;
    return Math.min(routine, errand?.at ?? Infinity, thread.endQueued ? Infinity : endsAt);
  }

  /** A bot may have been given a secret since the thread began, and then the token is of no more use. */
  #refreshAt(live: Live, { token }: Thread, { settings }: Bot): number {
    if (!token || settings.secret) return Infinity;
    return Math.max(token.refreshAt, this.#refreshRetries.get(live)?.at ?? 0);
  }

  #lastReadAt(live: Live, ended: Thread & { lastReadAt: number }): number {
    return this.#botOf(ended) ? Math.max(ended.lastReadAt, this.#lastReadRetries.get(live)?.at ?? 0) : Infinity;
  }

  #botOf(thread: Thread | undefined): Bot | undefined {
    return thread && this.services.bots.get(thread.bot);
  }
}
