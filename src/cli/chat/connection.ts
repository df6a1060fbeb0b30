import { DirectLine, type Activity as LibraryActivity } from 'botframework-directlinejs';
import { Subject } from 'rxjs';
import type { BotSettings } from '../../config/settings.js';
import type { PostedActivity } from '../../content/to-bot/activity.js';
import { activitySchema, type Activity } from '../../directline/activity.js';
import type { DirectLineClient, ThreadKey } from '../../directline/client.js';
import { classifyFailure, type CallFailure } from '../../directline/errors.js';
import type { Upload } from '../../directline/multipart.js';
import { installBrowserGlobals } from './browser.js';

/** Microsoft's advice for an interactive client, and the least that the library takes. */
const POLL_MS = { most: 1000, least: 200 };
/** A socket that has not shown our own post by then has fallen silent. */
const ECHO_WAIT_MS = 2000;
const REFRESH_RETRY_MS = 5000;

type Started = ThreadKey & { streamUrl?: string };

/** One conversation through botframework-directlinejs, with the library's gaps filled. */
export class Connection {
  /** Echoes and replies, each once. It fails with a sentence when the conversation is out of reach for good. */
  readonly activities$ = new Subject<Activity>();
  /** Sentences about trouble that the connection is working around. */
  readonly notices$ = new Subject<string>();
  readonly #seen = new Set<string>();
  readonly #timers = new Set<NodeJS.Timeout>();
  readonly #abortCalls: () => void;
  #reader: { library: DirectLine; stop(): void };
  #streaming: boolean;
  #restarting = false;
  #closed = false;
  #lastNotice = '';
  #postFault: CallFailure | undefined;

  static async open(bot: BotSettings, client: DirectLineClient): Promise<Connection> {
    const host = await client.host();
    if (host.kind !== 'ok') throw cannotStart(bot, host);
    // The library hides why a start failed, and retries a refused connection for a quarter of an hour.
    const thread = await client.start();
    if (thread.kind !== 'ok') throw cannotStart(bot, thread);
    return new Connection(bot, client, host.baseUrl, thread);
  }

  private constructor(
    private readonly bot: BotSettings,
    private readonly client: DirectLineClient,
    private readonly baseUrl: string,
    private readonly thread: Started,
  ) {
    this.#abortCalls = installBrowserGlobals({
      requestFailed: (method, result) => {
        const fault = classifyFailure(result, !bot.secret);
        if (method === 'POST') this.#postFault = fault;
        else if (!this.#giveUpOn(fault)) this.#pollAfresh(`${fault.cause} Reading again.`);
      },
      socketClosed: () => this.#leaveStream('The stream closed'),
    });
    this.#streaming = bot.receive === 'stream' && thread.streamUrl !== undefined;
    this.#reader = this.#read();
    if (thread.token) this.#after(thread.token.refreshAt - Date.now(), () => void this.#refreshToken());
  }

  /** How long a reply can take to show once Direct Line has it. */
  get lagMs(): number {
    return this.#streaming ? 0 : this.#pollMs;
  }

  /** Posts once, and gives the fault if there was one. */
  async post(activity: PostedActivity, files: Upload[] = []): Promise<CallFailure | undefined> {
    const seenBefore = this.#seen.size;
    // The library uploads with FormData, which xhr2 cannot send.
    const outcome = files.length ? await this.client.post(this.thread, activity, files) : await this.#post(activity);
    if (outcome && outcome.kind !== 'ok') {
      this.#giveUpOn(outcome);
      return outcome;
    }
    this.#after(ECHO_WAIT_MS, () => {
      if (this.#seen.size === seenBefore) this.#leaveStream('The stream is silent');
    });
    return undefined;
  }

  close(): void {
    this.#closed = true;
    for (const timer of this.#timers) clearTimeout(timer);
    this.#reader.stop();
    this.#abortCalls();
  }

  get #pollMs(): number {
    return Math.max(POLL_MS.least, Math.min(POLL_MS.most, this.bot.poll.interval));
  }

  /** The library reports most failures as a success with the id "retry", so the request's own fate decides. */
  #post(activity: PostedActivity): Promise<CallFailure | undefined> {
    this.#postFault = undefined;
    return new Promise((resolve) => {
      const fail = () => resolve(this.#postFault ?? { kind: 'unknown', cause: 'Direct Line did not confirm it.' });
      this.#reader.library.postActivity(activity as LibraryActivity).subscribe(() => resolve(this.#postFault), fail);
    });
  }

  #read() {
    const library = new DirectLine({
      domain: `${this.baseUrl}/v3/directline`,
      token: this.bot.secret ?? this.thread.token?.value,
      conversationId: this.thread.id,
      streamUrl: this.thread.streamUrl,
      webSocket: this.#streaming,
      pollingInterval: this.#pollMs,
    });
    const subscription = library.activity$.subscribe(
      (activity) => this.#take(activity),
      () => this.#pollAfresh("Direct Line's answer was unreadable. Reading again."),
    );
    const stop = () => {
      subscription.unsubscribe();
      library.end();
    };
    return { library, stop };
  }

  #take(activity: LibraryActivity): void {
    const parsed = activitySchema.safeParse(activity);
    if (!parsed.success) return;
    // Direct Line has been known to reuse ids.
    const key = JSON.stringify([activity.id, activity.timestamp, activity.type]);
    if (this.#seen.has(key)) return;
    this.#seen.add(key);
    this.#lastNotice = '';
    this.activities$.next(parsed.data);
  }

  #leaveStream(why: string): void {
    if (this.#streaming) this.#pollAfresh(`${why}, so replies are polled from here on.`);
  }

  /** One failed read ends the library's polling for good, and it keeps its watermark private: start over. */
  #pollAfresh(notice: string): void {
    if (this.#restarting || this.#closed) return;
    if (notice !== this.#lastNotice) this.notices$.next(notice);
    this.#lastNotice = notice;
    this.#restarting = true;
    this.#after(this.lagMs, () => {
      this.#streaming = false;
      this.#restarting = false;
      this.#reader.stop();
      this.#reader = this.#read();
    });
  }

  /** The library refreshes every 15 minutes, whatever the token's life. */
  async #refreshToken(): Promise<void> {
    if (!this.thread.token) return;
    const outcome = await this.client.refresh(this.thread.token);
    if (outcome.kind !== 'ok') {
      if (!this.#giveUpOn(outcome)) this.#after(REFRESH_RETRY_MS, () => void this.#refreshToken());
      return;
    }
    const { id, streamUrl } = this.thread;
    this.thread.token = outcome.token;
    this.#reader.library.reconnect({ conversationId: id, token: outcome.token.value, streamUrl });
    this.#after(outcome.token.refreshAt - Date.now(), () => void this.#refreshToken());
  }

  #giveUpOn({ kind, cause }: CallFailure): boolean {
    if (kind !== 'gone' && kind !== 'unauthorized') return false;
    this.activities$.error(new Error(`The conversation cannot go on. ${cause}`));
    return true;
  }

  #after(ms: number, action: () => void): void {
    if (this.#closed) return;
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      action();
    }, ms);
    this.#timers.add(timer);
  }
}

const cannotStart = (bot: BotSettings, { cause }: CallFailure) =>
  new Error(`Could not start a conversation with the bot "${bot.name}". ${cause}`);
