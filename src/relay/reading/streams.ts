import { setTimeout as sleep } from 'node:timers/promises';
import type { Activity } from '../../directline/activity.js';
import { isEcho } from '../../directline/echo.js';
import { Stream, type StreamEvent } from '../../directline/stream.js';
import type { Live } from '../conversation/owned.js';
import type { Bot, Services } from '../runtime/services.js';

/** Direct Line throttles a client that asks for sockets too fast, as a restarted relay would. */
const OPENING_GAP_MS = 20;
const MAX_ANNOUNCED = 256;
/** Stands for activities whose ids are not known. No read shows it, so reading goes on until a page is empty. */
const UNNAMED = '';
/** A frame can come a moment before a read shows its activity. */
const LOOKS_AFTER_FRAME = 3;

export interface Doorbell {
  readonly threadId: string;
  readonly bot: Bot;
  open: boolean;
  /** When the bot last rang. */
  rangAt: number;
  /** Ids of the bot's activities that frames have shown and no read has yet. */
  readonly announced: Set<string>;
  /** Only the socket that came with a new thread is sure to replay what was said before it opened. */
  replays: boolean;
  readonly stream: Stream;
}

export interface Listener {
  /** Asks for a read, and for further looks should it find nothing. */
  ring(live: Live, looks: number): void;
  typing(live: Live): void;
  /** A socket has closed, so reads must come more often. */
  replan(live: Live): void;
}

/** A socket for each live conversation. It only says when to read, so nothing that it gets wrong can lose a reply. */
export class Doorbells {
  readonly #bells = new Map<Live, Doorbell>();
  readonly #perBot = new Map<Bot, { count: number; nextOpeningAt: number }>();
  #pinging: NodeJS.Timeout | undefined;

  constructor(
    private readonly services: Services,
    private readonly listener: Listener,
  ) {}

  of(live: Live): Doorbell | undefined {
    return this.#bells.get(live);
  }

  /** Fits a socket if there is none and the cap allows. `firstUrl` is the one that came with a new thread. */
  fitActivity(live: Live, bot: Bot, threadId: string, firstUrl?: string): void {
    if (this.#bells.get(live)?.threadId === threadId) return;
    this.remove(live);
    const tally = this.#tally(bot);
    const { settings, stopping, timing } = this.services;
    if (bot.settings.receive !== 'stream' || tally.count >= settings.limits.sockets || stopping.signal.aborted) return;

    const stream = new Stream({
      nextUrl: async () => {
        const url = firstUrl;
        firstUrl = undefined;
        bell.replays = url !== undefined;
        return url ?? this.#freshUrl(live, bell);
      },
      hear: (event) => this.#hear(live, bell, event),
    });
    const bell: Doorbell = { threadId, bot, stream, open: false, rangAt: 0, announced: new Set(), replays: false };
    this.#bells.set(live, bell);
    tally.count++;
    stream.open();
    this.#pinging ??= setInterval(() => this.#bells.forEach((each) => each.stream.ping()), timing.ping).unref();
  }

  remove(live: Live): void {
    const bell = this.#bells.get(live);
    if (!bell) return;
    this.#bells.delete(live);
    this.#tally(bell.bot).count--;
    this.#setOpen(bell, false);
    bell.stream.close();
  }

  removeAll(): void {
    clearInterval(this.#pinging);
    for (const live of this.#bells.keys()) this.remove(live);
  }

  async #freshUrl(live: Live, bell: Doorbell): Promise<string | undefined> {
    const { bot } = bell;
    const tally = this.#tally(bot);
    tally.nextOpeningAt = Math.max(Date.now(), tally.nextOpeningAt + OPENING_GAP_MS);
    await sleep(Math.max(0, tally.nextOpeningAt - Date.now()), undefined, { ref: false });
    const { thread } = live.conversation.state;
    if (!thread || this.#bells.get(live) !== bell) return undefined;
    const outcome = await bot.client.reconnect(thread);
    // Not counted towards the bot's health: without a socket, replies still come.
    const { name } = bot.settings;
    this.services.metrics.calls.inc({ side: 'directline', name, call: 'reconnect', outcome: outcome.kind });
    return outcome.kind === 'ok' ? outcome.streamUrl : undefined;
  }

  #hear(live: Live, bell: Doorbell, event: StreamEvent): void {
    switch (event.kind) {
      case 'frame':
        this.#hearFrame(live, bell, event.activities, event.watermark);
        break;
      case 'oversize':
        this.#ring(live, bell, [UNNAMED], LOOKS_AFTER_FRAME);
        break;
      case 'open':
        this.#setOpen(bell, true);
        if (!bell.replays) this.#ring(live, bell, [UNNAMED], 0);
        break;
      case 'closed': {
        this.#setOpen(bell, false);
        const level = event.why === 'collision' ? 'warn' : 'debug';
        this.services.log[level]({ conversationId: live.id, why: event.why }, 'no socket; polling until there is one');
        this.listener.replan(live);
      }
    }
  }

  #hearFrame(live: Live, bell: Doorbell, activities: Activity[], watermark: string | undefined): void {
    const { userId, state } = live.conversation;
    const identities = { userId, handle: bell.bot.settings.handle, keepsUserId: state.thread?.keepsUserId };
    const fromBot = activities.filter((activity) => !isEcho(activity, identities));
    const replies = fromBot.filter((activity) => activity.type !== 'typing');
    if (fromBot.at(-1)?.type === 'typing') this.listener.typing(live);
    if (replies.length === 0) return;
    bell.rangAt = Date.now();
    // A read has overtaken this frame.
    if (watermark !== undefined && watermark === state.thread?.watermark) return;
    const ids = replies.map(({ id = UNNAMED }) => id);
    this.#ring(live, bell, ids, LOOKS_AFTER_FRAME);
  }

  #ring(live: Live, { announced }: Doorbell, ids: string[], looks: number): void {
    for (const id of ids) announced.add(announced.size < MAX_ANNOUNCED ? id : UNNAMED);
    this.listener.ring(live, looks);
  }

  #setOpen(bell: Doorbell, open: boolean): void {
    if (bell.open !== open) this.services.metrics.sockets.inc({ bot: bell.bot.settings.name }, open ? 1 : -1);
    bell.open = open;
  }

  #tally(bot: Bot) {
    const tally = this.#perBot.get(bot) ?? { count: 0, nextOpeningAt: 0 };
    this.#perBot.set(bot, tally);
    return tally;
  }
}
