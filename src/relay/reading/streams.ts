import type { ActivitySet } from '../../directline/activity.js';
import { isEcho } from '../../directline/echo.js';
import { Stream, type StreamEvent } from '../../directline/stream.js';
import type { OwnedConversation } from '../conversation/owned.js';
import type { Bot } from '../runtime/bots.js';
import type { Services } from '../runtime/services.js';
import { localRate } from '../scheduling/local-rate.js';
import { Pacer } from '../scheduling/pacer.js';
import type { Limiter } from '../scheduling/waiters.js';

/** Direct Line throttles a client that asks for sockets too fast, as a restarted relay would. */
const RECONNECT_GAP_MS = 20;
const NO_LIMIT: Limiter = { add: (waiter) => waiter.acquired(() => undefined) };
const MAX_ANNOUNCED = 256;
/** Used for activities whose ids are not known. No read returns it, so reading goes on until a page is empty. */
const UNKNOWN_ID = '';
/** A frame can arrive a moment before a read returns its activity. */
const REREADS_AFTER_FRAME = 3;

/** One thread's WebSocket stream, and what it has announced. */
export interface Subscription {
  readonly threadId: string;
  readonly bot: Bot;
  readonly stream: Stream;
  open: boolean;
  /** When a frame last held a reply. */
  notifiedAt: number;
  /** Ids of the bot's activities that frames have held and no read has returned yet. */
  readonly announced: Set<string>;
  /** Only the socket that came with a new thread is sure to replay the activities from before it opened. */
  replays: boolean;
}

interface Listener {
  /** There may be new activities. `rereads` is the most further reads to make until all of them are found. */
  onNotification(owned: OwnedConversation, rereads: number, urgent: boolean): void;
  onTyping(owned: OwnedConversation): void;
  onClosed(owned: OwnedConversation): void;
}

/** A stream for each live conversation. A frame only triggers a read, so a broken stream cannot lose a reply. */
export class Streams {
  readonly #subscriptions = new Map<OwnedConversation, Subscription>();
  readonly #usageByBot = new Map<Bot, { count: number; reconnects: Pacer }>();
  #pingTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly services: Services,
    private readonly listener: Listener,
  ) {}

  get(owned: OwnedConversation): Subscription | undefined {
    return this.#subscriptions.get(owned);
  }

  /** Opens a stream if the thread has none and `limits.sockets` allows. `firstUrl` comes with a new thread. */
  subscribe(owned: OwnedConversation, bot: Bot, threadId: string, firstUrl?: string): void {
    if (this.#subscriptions.get(owned)?.threadId === threadId) return;
    this.unsubscribe(owned);
    const usage = this.#usageOf(bot);
    const { settings, stopping, timing } = this.services;
    if (bot.settings.receive !== 'stream' || usage.count >= settings.limits.sockets || stopping.signal.aborted) return;

    const stream = new Stream({
      nextUrl: async () => {
        const url = firstUrl;
        firstUrl = undefined;
        subscription.replays = url !== undefined;
        return url ?? this.#reconnectUrl(owned, subscription);
      },
      onEvent: (event) => this.#onEvent(owned, subscription, event),
    });
    const subscription: Subscription = {
      threadId,
      bot,
      stream,
      open: false,
      notifiedAt: 0,
      announced: new Set(),
      replays: false,
    };
    this.#subscriptions.set(owned, subscription);
    usage.count++;
    stream.open();
    this.#pingTimer ??= setInterval(
      () => this.#subscriptions.forEach((each) => each.stream.ping()),
      timing.ping,
    ).unref();
  }

  unsubscribe(owned: OwnedConversation): void {
    const subscription = this.#subscriptions.get(owned);
    if (!subscription) return;
    this.#subscriptions.delete(owned);
    this.#usageOf(subscription.bot).count--;
    this.#setOpen(subscription, false);
    subscription.stream.close();
  }

  unsubscribeAll(): void {
    clearInterval(this.#pingTimer);
    for (const owned of this.#subscriptions.keys()) this.unsubscribe(owned);
  }

  async #reconnectUrl(owned: OwnedConversation, subscription: Subscription): Promise<string | undefined> {
    const { bot } = subscription;
    // A campaign's events make thousands of idle threads ask for a socket.
    const priority = owned.wroteRecently ? 'high' : 'low';
    await new Promise((acquired) => this.#usageOf(bot).reconnects.add({ acquired }, priority));
    const thread = owned.summary.threads.open;
    if (!thread || this.#subscriptions.get(owned) !== subscription) return undefined;
    const outcome = await bot.client.reconnect(thread);
    // Not counted towards the bot's health: without a socket, replies still come.
    const { name } = bot.settings;
    this.services.metrics.calls.inc({ side: 'directline', name, call: 'reconnect', outcome: outcome.kind });
    return outcome.kind === 'ok' ? outcome.streamUrl : undefined;
  }

  #onEvent(owned: OwnedConversation, subscription: Subscription, event: StreamEvent): void {
    switch (event.kind) {
      case 'frame':
        this.#onFrame(owned, subscription, event);
        break;
      case 'oversize':
        this.#notify(owned, subscription, [UNKNOWN_ID], REREADS_AFTER_FRAME);
        break;
      case 'open':
        this.#setOpen(subscription, true);
        if (!subscription.replays) this.#notify(owned, subscription, [UNKNOWN_ID], 0, false);
        break;
      case 'closed': {
        this.#setOpen(subscription, false);
        const level = event.why === 'collision' ? 'warn' : 'debug';
        this.services.log[level]({ conversationId: owned.id, why: event.why }, 'no socket; polling until there is one');
        this.listener.onClosed(owned);
      }
    }
  }

  #onFrame(owned: OwnedConversation, subscription: Subscription, { activities, watermark }: ActivitySet): void {
    const { userId, threads } = owned.summary;
    const identities = { userId, handle: subscription.bot.settings.handle, keepsUserId: threads.open?.keepsUserId };
    const fromBot = activities.filter((activity) => !isEcho(activity, identities));
    const replies = fromBot.filter((activity) => activity.type !== 'typing');
    if (fromBot.at(-1)?.type === 'typing') this.listener.onTyping(owned);
    if (replies.length === 0) return;
    subscription.notifiedAt = Date.now();
    // A read has returned these activities already.
    if (watermark !== undefined && watermark === threads.open?.watermark) return;
    const ids = replies.map(({ id = UNKNOWN_ID }) => id);
    // An ending without a text has nothing for the customer, and thousands can come at once.
    const urgent = replies.some(({ type, text }) => type !== 'endOfConversation' || text);
    this.#notify(owned, subscription, ids, REREADS_AFTER_FRAME, urgent);
  }

  #notify(owned: OwnedConversation, { announced }: Subscription, ids: string[], rereads: number, urgent = true): void {
    for (const id of ids) announced.add(announced.size < MAX_ANNOUNCED ? id : UNKNOWN_ID);
    this.listener.onNotification(owned, rereads, urgent);
  }

  #setOpen(subscription: Subscription, open: boolean): void {
    if (subscription.open !== open)
      this.services.metrics.sockets.inc({ bot: subscription.bot.settings.name }, open ? 1 : -1);
    subscription.open = open;
  }

  #usageOf(bot: Bot) {
    const usage = this.#usageByBot.get(bot) ?? {
      count: 0,
      reconnects: new Pacer(NO_LIMIT, RECONNECT_GAP_MS, localRate(), this.services.reportError),
    };
    this.#usageByBot.set(bot, usage);
    return usage;
  }
}
